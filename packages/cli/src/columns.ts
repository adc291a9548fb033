// Widths in terminal cells, of which a Chinese character or an emoji takes two.
import stringWidth from 'string-width';

export function columnWidth(texts: readonly string[], most: number): number {
  return Math.min(Math.max(0, ...texts.map((text) => stringWidth(text))), most);
}

export function padded(text: string, width: number): string {
  return text + ' '.repeat(Math.max(width - stringWidth(text), 0));
}
