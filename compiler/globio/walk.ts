// Executes a program in order, with each calculation becoming a step instead of being carried out.
import type { Program } from '../../specs/globio/load.js';
import { plainReference } from '../../specs/globio/references.js';
import {
  type Action,
  CALCULATION_PREFIX,
  type Call,
  listItems,
  type Parameter,
  type Written,
} from '../../specs/globio/syntax.js';
import { constantOr, literalFault } from '../../specs/globio/values.js';
import { type SourceSpan, UserError } from '../../specs/shared/diagnostics.js';
import { enforceLimit } from '../../specs/shared/limits.js';
import type { Lowered, LoweringContext } from '../lowering.js';
import { CalculationSteps } from './calculation-steps.js';
import { calleeOf } from './call-graph.js';
import { type Passed, PathChecks } from './path-checks.js';
import { RunWishes } from './run-wishes.js';
import { Scope } from './scope.js';
import { Switches } from './switches.js';

const MESSAGE_PARAMETERS: Parameter[] = [{ direction: 'IN', type: 'OBJ', name: 'text' }];
/** A faulty call in a long list could otherwise be reported a million times. */
const MOST_DIAGNOSTICS = 1_000;

export class Walk {
  readonly messages: string[] = [];
  private messageCharacters = 0;
  private readonly checks: PathChecks;
  private readonly steps: CalculationSteps;
  private readonly wishes: RunWishes;

  constructor(
    private readonly program: Program,
    private readonly context: LoweringContext,
  ) {
    this.checks = new PathChecks(context);
    this.steps = new CalculationSteps(context, this.checks);
    this.wishes = new RunWishes(this.checks.files);
  }

  lower(): Lowered {
    const scope = Scope.topLevel(this.program);
    this.execute(this.program.main, scope);
    return { steps: this.steps.finish(), ...this.wishes.settle(this.switchesIn(scope)) };
  }

  private switchesIn(scope: Scope): Switches {
    return new Switches(scope, this.program.lastAssigned);
  }

  private execute(body: Action[], scope: Scope): void {
    const { diagnostics } = this.context;
    for (const action of body) {
      if (diagnostics.hasErrors && diagnostics.all.length > MOST_DIAGNOSTICS) return;
      if (action.kind === 'call') this.call(action, scope);
      else if (action.kind === 'list') {
        for (const item of listItems(action)) {
          scope.declare(action.name.text, action.type, item);
          this.execute(action.body, scope);
        }
      } else if (action.type) scope.declare(action.name.text, action.type, action.value.text);
      else scope.assign(action.name.text, action.value.text);
    }
  }

  private call(call: Call, scope: Scope): void {
    if (call.callee === 'message') return this.message(call, scope);
    const block = call.callee === 'calculation' ? undefined : calleeOf(this.program, call);
    const name = block?.kind === 'wrapper' ? block.name : call.name.text.slice(CALCULATION_PREFIX.length);
    const calculation =
      call.callee === 'calculation' || block?.kind === 'wrapper' ? this.program.calculations.get(name) : undefined;
    const parameters = (block ?? calculation)?.parameters;
    const passed = parameters && this.pass(call, parameters, scope);
    const switches = this.switchesIn(scope);
    if (!passed) {
      this.checks.outputsAreUnknown = true;
    } else if (calculation) {
      const taken = passed.filter(({ parameter }) => calculation.parameters.includes(parameter));
      this.wishes.noteCalculation(switches);
      try {
        this.steps.add(calculation, taken, switches, call.source);
      } catch (error) {
        this.context.diagnostics.absorb(error, call.source);
        this.checks.outputsAreUnknown = true;
      }
    } else if (block?.kind === 'block') {
      for (const each of passed) this.checks.check(each, switches);
      const variables = passed.map(({ parameter, text, source }) => ({
        ...parameter,
        text,
        isSet: true,
        passedAt: source,
      }));
      this.execute(block.body, scope.forBlock(variables));
    }
  }

  private message(call: Call, scope: Scope): void {
    const passed = this.pass(call, MESSAGE_PARAMETERS, scope);
    if (!passed) return;
    const message = constantOr(passed[0].text);
    this.messageCharacters += message.length + 1;
    enforceLimit('specBytes', this.messageCharacters, 'characters of MSG output', call.source);
    this.messages.push(message);
  }

  /** Undefined if any argument is at fault. Every fault is reported. */
  private pass(call: Call, parameters: Parameter[], scope: Scope): Passed[] | undefined {
    const { diagnostics } = this.context;
    const fits = call.arguments.length === parameters.length;
    if (!fits) diagnostics.absorb(wrongCount(call, parameters));
    const passed = call.arguments.flatMap((argument, index) => {
      const reportAt = argument.source.line === call.source.line ? argument.source : call.source;
      const text = this.expand(argument, scope, reportAt);
      if (text === undefined || !fits) return [];
      const parameter = parameters[index];
      const fault = literalFault(parameter.type, text);
      if (fault) diagnostics.error('bad-value', `${parameter.name}: ${fault.message}`, reportAt, fault.suggestion);
      const source = scope.find(plainReference(argument.text) ?? '')?.passedAt ?? argument.source;
      return fault ? [] : [{ parameter, text, source, reportAt }];
    });
    return fits && passed.length === parameters.length ? passed : undefined;
  }

  private expand({ text }: Written, scope: Scope, reportAt: SourceSpan): string | undefined {
    try {
      return scope.expand(text);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      const placed = new UserError(error.diagnostics.map((diagnostic) => ({ ...diagnostic, source: reportAt })));
      if (error.diagnostics[0].code === 'over-limit') throw placed;
      this.context.diagnostics.absorb(placed);
      return undefined;
    }
  }
}

function wrongCount({ callee, name, arguments: given, source }: Call, parameters: Parameter[]): UserError {
  const wanted = `${parameters.length} argument${parameters.length === 1 ? '' : 's'}`;
  const hasSplitExtent = given.length === parameters.length + 3 && parameters.some(({ type }) => type === 'EXTENT');
  let suggestion =
    parameters.length > 0 ? `it takes ${parameters.map((parameter) => parameter.name).join(', ')}` : undefined;
  if (hasSplitExtent) suggestion = 'the commas of an extent split it: pass it in a variable';
  if (callee === 'message')
    suggestion = given.length > 1 ? 'a comma splits the text: put it in a STRING variable' : 'give it a text';
  return new UserError('argument-count', `${name.text} takes ${wanted}, but gets ${given.length}`, source, suggestion);
}
