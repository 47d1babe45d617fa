version: 1

resources:
  document:
    actions: [read, create, update, delete, print]
    owner: ownerId
    tenant: tenantId
    hideWithout: read
    attributes: {ownerId: string, tenantId: string, locked: boolean, public: boolean, withdrawn: boolean}
  report:
    actions: [read, write, export, sign]
  folder:
    actions: [open]
  console:
    actions: [open]

roles:
  viewer: {permissions: [document:read, report:read]}
  editor: {inherits: [viewer], permissions: [document:create, document:update, report:write, report:sign]}
  operator: {permissions: [console:open]}
  clerk: {}

rules:
  published:
    allow: [document:read]
    public: true
    when: resource.public == true
  withdrawn:
    deny: [document:read]
    when: resource.withdrawn == true
  locked:
    deny: [document:update]
    when: resource.locked == true
    message: This document is locked.
  clerks-see-titles:
    allow: [document:read, document:update]
    roles: [clerk]
    fields: [id, title]
  printing-is-audited:
    allow: [document:print, report:export]
    roles: [viewer]
    obligations: [audit]
  signing-needs-mfa:
    deny: [report:sign]
    when: subject.claims.acr != "mfa"
    challenge: mfa
  own-folder:
    allow: [folder:open]
    when: resource.id == subject.claims.folder
  from-the-office:
    allow: [console:open]
    when: context.network == "office" and has(context.network)
