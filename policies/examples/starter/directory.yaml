# Facts that tokens do not carry. This file is optional.
subjects:
  ana:                    # a subject's id
    tenant: acme          # used when the claims name none
    assignments:
      - role: editor
      # - {role: admin, scope: document/7, expiresAt: 2031-01-01T00:00:00Z}
