global:
  checkNewVersion: false
  sendAnonymousUsage: false

entryPoints:
  web:
    address: 127.0.0.1:8080
    http:
      # Some back ends read X_Gatewright_Roles or X.Gatewright.Roles as X-Gatewright-Roles.
      aliasHeadersStrategy: delete

providers:
  file:
    filename: dynamic.yaml
