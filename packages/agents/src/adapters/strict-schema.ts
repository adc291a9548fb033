type Schema = Record<string, unknown>;

const KEPT = new Set(['type', 'description', 'enum', 'const', 'required']);
// The caller validates the answer anyway, so the API need not hear of these.
const DROPPED = /^(title|default|format|pattern|multipleOf|(min|max|exclusiveM).*)$/;

/**
 * The schema in the form that OpenAI's strict mode takes: closed objects whose properties are all required.
 * Undefined when it has no such form, since the API would refuse the whole request.
 */
export function strictSchema(schema: unknown): Schema | undefined {
  if (!isSchema(schema) || !('type' in schema || 'anyOf' in schema)) return undefined;
  const strict: Schema = schema.type === 'object' ? { additionalProperties: false } : {};
  for (const [keyword, value] of Object.entries(schema)) {
    if (DROPPED.test(keyword) || (keyword === 'additionalProperties' && value === false)) continue;
    strict[keyword] = KEPT.has(keyword) ? value : strictChildren(keyword, value, schema.required);
    if (strict[keyword] === undefined) return undefined;
  }
  return isSchema(strict.properties) ? { ...strict, required: Object.keys(strict.properties) } : strict;
}

function strictChildren(keyword: string, value: unknown, required: unknown): unknown {
  if (keyword === 'items') return strictSchema(value);
  if (keyword === 'anyOf' && Array.isArray(value)) {
    const choices = value.map(strictSchema);
    return choices.every(Boolean) ? choices : undefined;
  }
  if (keyword === 'properties' && isSchema(value) && Array.isArray(required)) {
    const properties = Object.entries(value).map(([name, property]) => [name, strictSchema(property)] as const);
    // One with a default may as well be given.
    const canBeRequired = (name: string): boolean =>
      required.includes(name) || (isSchema(value[name]) && 'default' in value[name]);
    const complete = properties.every(([name, property]) => property && canBeRequired(name));
    return complete ? Object.fromEntries(properties) : undefined;
  }
  return undefined;
}

function isSchema(value: unknown): value is Schema {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
