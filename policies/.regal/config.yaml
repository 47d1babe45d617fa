rules:
  idiomatic:
    # Truths have three values, so `false` and undefined must stay apart.
    boolean-assignment: {level: ignore}
    # One `array.flatten` costs more in WASM than two `array.concat`.
    use-array-flatten: {level: ignore}
  imports:
    unresolved-reference:
      level: error
      except-paths: [data.access, data.access.*, data.access.**]
  # Tests set their scene in shared functions.
  performance:
    with-outside-test-context:
      ignore: {files: ["*_test.rego"]}
  style:
    external-reference:
      ignore: {files: ["*_test.rego"]}
    # `default` cannot stand in for the last branch of a function, and the two forms should read alike.
    default-over-else: {level: ignore}
