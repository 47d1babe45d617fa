version: 1

resources:
  document:
    actions: [read, update, delete]
    owner: ownerId
    tenant: tenantId

roles:
  viewer: {permissions: [document:read]}
  editor: {inherits: [viewer], permissions: [document:update]}
  admin: {inherits: [editor], permissions: [document:delete]}

rules:
  owners-manage:
    allow: ["document:*"]
    when: owner
  locked:
    deny: [document:update, document:delete]
    exceptRoles: [admin]
    when: resource.locked == true
