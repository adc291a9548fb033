export function splitWords(text) {
  return text.toLowerCase().match(/[a-z]+/g) ?? [];
}
