# Needs the ConfigMaps gatewright-policy and gatewright-config, and the Secret gatewright.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - disruption-budget.yaml
  - network-policy.yaml
