import { type Command, Option } from 'commander';
import { addGroupFlags } from '../flags/groups.ts';
import { addWorkflowFlags, PROJECT_CHECK } from '../flags/settings.ts';
import { commaSeparated, wholeNumberFrom } from '../flags/values.ts';
import type { AddCommand } from './define-command.ts';

const FOR_DOMAINS = ['depth', 'maxDomains', 'maxAgents', 'mergeRule'];

export function addPlanningCommands(add: AddCommand): void {
  const plan = add({
    usage: 'plan [request...]',
    summary: 'Make a plan from a sentence or a requirements file',
    example: 'plan "add rate limiting"',
    load: () => import('../commands/plan.ts'),
  })
    .option(
      '--from <source>',
      'a requirements file, or the id of an analysis, a brainstorm or an unfinished run; "analysis", "brainstorm" and "run" name the latest',
    )
    .option('--run', 'run the plan once it is written; -y alone does not')
    .option('--revise <change>', 'change a written plan, after showing the difference')
    .option('-p, --plan <plan>', 'the plan to revise or verify (default: the newest)')
    .addOption(new Option('--dry-run', 'with --revise or --verify: show the changes, and write none').conflicts('run'))
    .option('--focus <domain>', 'plan only this part of the request')
    .addOption(new Option('--depth <depth>', 'how much to explore first (default: normal)').choices(['normal', 'deep']))
    .option('--max-domains <count>', 'the most domains to split it into (default: 5)', wholeNumberFrom(1))
    .option('--max-agents <count>', 'the same as --max-domains', wholeNumberFrom(1))
    .addOption(
      new Option('--merge-rule <rule>', 'for a task that two domains planned (default: consensus)').choices([
        'consensus',
        'priority',
      ]),
    )
    .addOption(
      new Option('--quick', 'up to eight tasks from several perspectives, with no domains').conflicts(FOR_DOMAINS),
    )
    .addOption(
      new Option('--small', 'one planner and no questions, for one task or very few').conflicts([
        ...FOR_DOMAINS,
        'quick',
      ]),
    );
  const verify = new Option(
    '--verify [plan or command]',
    `alone or with a plan: hold the plan against its request, and repair it once; with a command: ${PROJECT_CHECK}`,
  )
    .preset(true)
    .argParser((value: string | true, earlier: (string | true)[] = []) => [...earlier, value]);
  addWorkflowFlags(
    addGroupFlags(addPerspectives(plan, 'for --quick: architecture, implementation, risk, decision')),
    verify,
  );

  const analyze = add({
    usage: 'analyze [question...]',
    summary: 'Answer a question about the project from several perspectives',
    example: 'analyze "why is the import slow?"',
    load: () => import('../commands/analyze.ts'),
  })
    .option('--focus <text>', 'what to keep to')
    .addOption(
      new Option('--depth <depth>', 'deep reads further, and allows three rounds (default: standard)').choices([
        'standard',
        'deep',
      ]),
    )
    .option('--max-iterations <count>', 'the most rounds; you steer between them (default: 1)', wholeNumberFrom(1));
  addWorkflowFlags(addPerspectives(analyze, 'technical, architectural, business, domain'));

  const brainstorm = add({
    usage: 'brainstorm [topic...]',
    summary: 'Gather ideas from several perspectives, and rank them',
    example: 'brainstorm "ways to work offline"',
    load: () => import('../commands/brainstorm.ts'),
  })
    .option('--focus <text>', 'what to keep to')
    .option('--max-ideas <count>', 'the most top ideas (default: 5)', wholeNumberFrom(1));
  addWorkflowFlags(addPerspectives(brainstorm, 'creative, pragmatic, systematic'));
}

function addPerspectives(command: Command, names: string): Command {
  return command.option('--perspectives <names>', `${names} (default: all)`, commaSeparated);
}
