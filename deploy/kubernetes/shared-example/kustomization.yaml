apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../shared
  - ../../example
images:
  - {name: gatewright, newName: registry.example.com/gatewright, newTag: 0.1.0}
