version: 1

resources:
  document:
    actions: [read, create, update, delete]
    tenant: tenantId
    hideWithout: read

roles:
  viewer: {permissions: [document:read]}
  editor: {inherits: [viewer], permissions: [document:create, document:update]}
  admin: {inherits: [editor], permissions: ["document:*"]}

routes:
  - {match: "GET /status", public: true}
  - {match: "POST /tenants/:tenantId/documents", check: "document:create"}
  - {match: "GET /tenants/:tenantId/documents/:id", check: "document:read"}
  - {match: "PUT /tenants/:tenantId/documents/:id", check: "document:update"}
  - {match: "DELETE /tenants/:tenantId/documents/:id", check: "document:delete"}
