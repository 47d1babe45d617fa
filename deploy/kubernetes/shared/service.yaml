apiVersion: v1
kind: Service
metadata:
  name: gatewright
  labels: {app.kubernetes.io/name: gatewright}
spec:
  selector: {app.kubernetes.io/name: gatewright}
  ports:
    - {name: http, port: 8181, targetPort: http}
