subjects:
  gone: {disabled: true}
