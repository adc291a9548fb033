export * from './errors.ts';
export * from './limits.ts';
export * from './plan/index.ts';
export * from './settings.ts';
export * from './usage.ts';
export * from './text.ts';
