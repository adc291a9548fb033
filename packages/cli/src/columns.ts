// Widths in terminal cells, of which a Chinese character or an emoji takes two.
import stringWidth from 'string-width';

/** The library builds large Unicode tables when it starts, and most ids need none. */
function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export function columnWidth(texts: readonly string[], most: number): number {
  return Math.min(Math.max(0, ...texts.map(widthOf)), most);
}

export function padded(text: string, width: number): string {
  return text + ' '.repeat(Math.max(width - widthOf(text), 0));
}
