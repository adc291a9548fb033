import { analyzeWorkflow } from '@planfold/workflows';
import { adviceCommand } from '../planning/advise.ts';

export const execute = adviceCommand('analyze', analyzeWorkflow);
