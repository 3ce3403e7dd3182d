import type { Client } from '@temporalio/client';
import { SEARCH_ATTRIBUTES } from './names.js';

const KEYWORD_TYPE = 2;

/** Tries again without the attributes: a cluster's operator may not have registered them, and may not let us. */
export async function withAttributesIfKnown<Attribute, Result>(
  attributes: Attribute[],
  call: (attributes: Attribute[]) => Promise<Result>,
): Promise<Result> {
  try {
    return await call(attributes);
  } catch (error) {
    if (!(error instanceof Error && /search attribute/i.test(`${error.message} ${String(error.cause)}`))) throw error;
    return call([]);
  }
}

export async function missingAttributes({ connection, options }: Client): Promise<string[]> {
  const { customAttributes } = await connection.operatorService.listSearchAttributes({ namespace: options.namespace });
  return Object.values(SEARCH_ATTRIBUTES).filter((name) => !Object.hasOwn(customAttributes, name));
}

/** Throws where the cluster does not allow it. */
export async function registerAttributes(client: Client): Promise<void> {
  const missing = await missingAttributes(client);
  if (missing.length === 0) return;
  await client.connection.operatorService.addSearchAttributes({
    namespace: client.options.namespace,
    searchAttributes: Object.fromEntries(missing.map((name) => [name, KEYWORD_TYPE])),
  });
}
