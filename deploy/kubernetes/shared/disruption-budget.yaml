apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: gatewright
  labels: {app.kubernetes.io/name: gatewright}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: gatewright}
