# Adds Gatewright to every Deployment and StatefulSet that is labelled gatewright/sidecar: "true".
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: sidecar.yaml
    target: {kind: Deployment|StatefulSet, labelSelector: gatewright/sidecar=true}
