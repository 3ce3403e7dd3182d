// Writes the published JSON Schema of pipelines. A test fails when it is out of date.
import { writeFileSync } from 'node:fs';
import { format } from 'prettier';
import { pipelineJsonSchema } from '../specs/pipeline/schema.js';

const text = await format(JSON.stringify(pipelineJsonSchema()), { parser: 'json', printWidth: 120 });
writeFileSync(new URL('../docs/pipeline.schema.json', import.meta.url), text);
