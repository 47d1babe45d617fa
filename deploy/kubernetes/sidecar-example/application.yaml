# Stands for your own Deployment. Its label is all that the sidecar needs.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: documents
  labels: {gatewright/sidecar: "true"}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: documents}
  template:
    metadata:
      labels: {app.kubernetes.io/name: documents}
    spec:
      containers:
        - name: documents
          image: registry.example.com/documents:1.0.0
          env:
            - {name: GATEWRIGHT_URL, value: "http://127.0.0.1:8181"}
