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
