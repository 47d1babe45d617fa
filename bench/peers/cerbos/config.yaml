server:
  metricsEnabled: false
  apiExplorerEnabled: false
  cors: {disabled: true}
  requestLimits: {maxResourcesPerRequest: 100}
storage:
  driver: disk
  disk: {watchForChanges: false}
schema: {enforcement: none}
audit: {enabled: false}
telemetry: {disabled: true}
