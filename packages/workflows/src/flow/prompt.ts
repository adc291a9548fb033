/** Fills a prompt's `{{name}}` places in one pass, so that a value which holds such a place stays text. */
export function fillPrompt(template: string, values: Readonly<Record<string, string | number>>): string {
  return template.replace(/\{\{(\w+)\}\}/g, (_place, name: string) => {
    if (!Object.hasOwn(values, name)) throw new Error(`The prompt has no value for {{${name}}}.`);
    return String(values[name]);
  });
}
