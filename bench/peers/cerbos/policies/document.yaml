apiVersion: api.cerbos.dev/v1
resourcePolicy:
  resource: document
  version: default
  rules:
    - actions: [read]
      roles: [viewer]
      effect: EFFECT_ALLOW
      condition: {match: {expr: R.attr.tenantId == P.attr.tenant}}
    - actions: [read, update]
      roles: [editor]
      effect: EFFECT_ALLOW
      condition: {match: {expr: R.attr.tenantId == P.attr.tenant}}
    - actions: [read, update, delete]
      roles: [admin]
      effect: EFFECT_ALLOW
      condition: {match: {expr: R.attr.tenantId == P.attr.tenant}}
    - actions: [read, update, delete]
      roles: ["*"]
      effect: EFFECT_ALLOW
      condition: {match: {expr: R.attr.ownerId == P.id && R.attr.tenantId == P.attr.tenant}}
    - actions: [update, delete]
      roles: [viewer, editor]
      effect: EFFECT_DENY
      condition: {match: {expr: R.attr.locked == true}}
