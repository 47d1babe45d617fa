# The two ConfigMaps that the sidecar and the shared Deployment mount.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  # Its name stays the same, so running pods reload a new policy in place.
  - name: gatewright-policy
    files: [policy/access.yaml]
    options: {disableNameSuffixHash: true}
  # Read only at the start, so a change gives it a new name, which rolls the pods.
  - name: gatewright-config
    files: [config.yaml]
