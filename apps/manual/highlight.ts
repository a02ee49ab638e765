// Marks up a block of code, for the style sheet to colour.
import highlighter from 'highlight.js/lib/core';
import bash from 'highlight.js/lib/languages/bash';
import rust from 'highlight.js/lib/languages/rust';
import typescript from 'highlight.js/lib/languages/typescript';

highlighter.registerLanguage('sh', bash);
highlighter.registerLanguage('ts', typescript);
highlighter.registerAliases(['js', 'json'], { languageName: 'ts' });
// highlight.js has no grammar for WGSL, and Rust's is close.
highlighter.registerLanguage('wgsl', rust);

/** Returns HTML that has the same text as `code`. For any other language it returns nothing, and the code stays plain. */
export function highlight(code: string, language: string): string {
  return highlighter.getLanguage(language) ? highlighter.highlight(code, { language }).value : '';
}
