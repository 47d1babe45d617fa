# Only pods of this namespace that are labelled gatewright/client: "true" may call.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: gatewright
  labels: {app.kubernetes.io/name: gatewright}
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: gatewright}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {gatewright/client: "true"}
      ports:
        - {port: http}
