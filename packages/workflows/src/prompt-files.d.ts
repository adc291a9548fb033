// The build bundles each file under prompts/ as its text.
declare module '*.md' {
  const text: string;
  export default text;
}
