/** By workflow: each perspective's name, and what it is told to care about. */
export const PERSPECTIVES = {
  plan: {
    architecture: 'where the work belongs, which components and patterns it needs, and how it holds up as it grows',
    implementation: 'what exactly has to change, in which order, with which libraries, and what could block it',
    risk: 'what can break, who would notice, and the tests and safeguards that would catch it',
    decision: 'the alternatives, what each gives up, and the least that would meet the request',
  },
  analyze: {
    technical: 'what the code really does, line by line, including its failures and edge cases',
    architectural: 'boundaries, coupling and data flow, and what they make easy or hard',
    business: 'what this costs or gives the people who use and maintain the project',
    domain: "the field's rules, standards and usual practice, and where the project departs from them",
  },
  brainstorm: {
    creative: 'ideas that question the premise or borrow from other fields, even if they are a stretch',
    pragmatic: 'ideas that could ship soon with what the project already has',
    systematic: 'covering the whole space of options, and how each would fit the design in the long run',
  },
} as const satisfies Record<string, Record<string, string>>;
