# Callers that send claims need no issuer. To verify tokens, which gateways need, name yours:
#
# issuers:
#   - issuer: https://login.example.com/
#     audience: documents-api
#     cookie: session
issuers: []
