name: Mortgage example
vars:
  loans: 10000
steps:
  data:
    spec: generate.yaml
    set: { loans: '{loans}' }
  model:
    spec: mortgage.gom
    needs: [data]
