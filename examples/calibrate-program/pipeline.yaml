steps:
  tune:
    calibrate:
      command: [node, bucket.mjs, '{capacity}', '{recession}']
      files: [bucket.mjs, weather.csv]
      templates: { bucket.json.tpl: bucket.json }
      parameters:
        capacity: { min: 20, max: 400 }
        recession: { min: 0.005, max: 0.5, scale: log }
        quick: { min: 0, max: 0.9 }
      objective: { simulated: flow.csv, observed: gauge.csv, metric: nse, warmUp: 30 }
      method: sce
      maxRuns: 300
      timeout: 1m
      output: out/tune
