// One line: its label, its operation and what may follow the operands.
import type { Context, Statement } from './context.js';
import { DIRECTIVES } from './directives/index.js';
import { callMacro } from './directives/macros.js';
import { readInstruction } from './instructions.js';
import { LIMITS } from './limits.js';
import { mnemonicsOf } from './mnemonics.js';
import { NAME, Scanner } from './scanner.js';
import type { Line } from './source.js';
import { suggestion } from './spelling.js';

/** The address and bytes that `bkgd disasm` puts before a statement. */
const LISTING_COLUMNS = / +(?:\$|[\dA-F]{2}:)[\dA-F]{4} (?: [\dA-F]{2}(?= )){1,6}/y;
const COLON = /[ \t]*::?/y;
const NAME_AND_COLON = new RegExp(NAME.source + COLON.source, 'iy');
const OPERATION = /#[ \t]*[a-z]+|=/iy;
/** as12's directives start in column 1, and MiniIDE lets INCLUDE do so. */
const UNINDENTED = /include[ \t]+["']/iy;

export function isOperation(word: string, { macros, core }: Context): boolean {
  const name = word.toUpperCase();
  return mnemonicsOf(core).has(name) || DIRECTIVES.has(name) || macros.has(name);
}

/** A label stands in column 1, or has a colon. */
function readLabel(scanner: Scanner): string | undefined {
  const isLabel = scanner.at === 0 ? !scanner.sees(UNINDENTED) : scanner.sees(NAME_AND_COLON);
  const name = isLabel ? scanner.match(NAME) : undefined;
  if (name !== undefined) scanner.match(COLON);
  return name;
}

function readHead(scanner: Scanner): Statement | undefined {
  scanner.match(LISTING_COLUMNS);
  const first = scanner.next();
  if (first === '' || first === '*') return undefined;
  if (scanner.text.length > LIMITS.lineLength) {
    scanner.fail(`The line is over ${LIMITS.lineLength} characters long. Split it.`);
  }
  const label = readLabel(scanner);
  scanner.next();
  const { at } = scanner;
  const word = scanner.match(NAME) ?? scanner.match(OPERATION)?.replace(/#\s*/, '') ?? '';
  return { scanner, label, operation: word.toUpperCase(), at };
}

/** For a line whose operation is none that the assembler has built in. */
function checkColumn({ scanner, label, operation }: Statement, context: Context): void {
  if (label === undefined || !isOperation(label, context) || context.macros.has(operation)) return;
  if (!scanner.text.startsWith(label) || scanner.text[label.length] === ':') return;
  scanner.fail(`${label} is in column 1, where it is taken for a label. Put a blank before it.`, 0);
}

function refuseOperation(statement: Statement, context: Context): never {
  const { scanner, label, operation, at } = statement;
  const word = scanner.text.slice(at, scanner.at);
  if (operation === '') {
    const fix = scanner.sees(/\/[/*]/y)
      ? 'A comment starts with a semicolon.'
      : 'A name starts with a letter, and a comment with a semicolon.';
    scanner.fail(`Expected a label or an instruction, not "${scanner.next()}". ${fix}`);
  }
  if (mnemonicsOf('cpu12x').has(operation)) {
    const chip = context.device
      ? `the ${context.device.name} is none`
      : 'nothing says that this is for one';
    scanner.fail(
      `${word} is an instruction of the S12X, and ${chip}. Name the chip with --device, or include its file, such as mc9s12xdp512.inc.`,
      at,
    );
  }
  const after = scanner.name();
  const asLabel = 'A label starts in column 1, or ends with a colon.';
  if (label === undefined && after !== undefined && isOperation(after, context)) {
    // Its uses are not at fault.
    context.defineLabel({ ...statement, label: word });
    scanner.fail(`${word} is taken for an instruction, because it is indented. ${asLabel}`, at);
  }
  const fix =
    suggestion(operation, [
      ...context.macros.keys(),
      ...mnemonicsOf(context.core).keys(),
      ...DIRECTIVES.keys(),
    ]) ??
    (label === undefined && after === undefined ? asLabel : 'A comment starts with a semicolon.');
  return scanner.fail(`${word} is not an instruction, a directive or a macro. ${fix}`, at);
}

/** Other assemblers let text follow the operands, which hides many a slip. */
function checkRest({ scanner, operation }: Statement, { dialect }: Context): void {
  const next = scanner.next();
  if (next === '') return;
  const apart = /[ \t]/.test(scanner.text[scanner.at - 1]);
  if (scanner.sees(/,[ \t]*[abd]\b/iy)) {
    scanner.fail(
      'Only X, Y, SP or PC can follow this comma. An accumulator goes first, as in B,X.',
    );
  }
  if (next === ',') scanner.fail(`${operation} takes no more operands.`);
  if (!apart) scanner.fail(`"${next}" cannot come here. A comment starts with a semicolon.`);
  if (dialect.bareComments && !scanner.sees(/[#$%\d]|[abdxy](?:[ \t]*(?:;|$)|,)/iy)) return;
  scanner.warn(
    `${operation} takes no more operands, so this counts as a comment. Put ; before a comment.`,
  );
}

export function readStatement(line: Line, context: Context): void {
  const statement = readHead(new Scanner(line, context.diagnostics));
  if (!statement) return;
  const { scanner, operation } = statement;
  const isMacro = context.macros.has(operation);
  const directive = isMacro ? undefined : DIRECTIVES.get(operation);
  if (context.skipping)
    return directive?.conditional ? directive.run(statement, context) : undefined;

  const forms = isMacro || directive ? undefined : mnemonicsOf(context.core).get(operation);
  const isInstruction = forms !== undefined;
  if (isInstruction || directive?.emits) context.layout.endOffset();
  const isLabelAlone = operation === '' && /^\*?$/.test(scanner.next());
  if (!isLabelAlone && !isInstruction && !directive) checkColumn(statement, context);
  if (!directive?.takesLabel) context.defineLabel(statement);
  if (isLabelAlone) return;
  if (directive) {
    directive.run(statement, context);
  } else if (isInstruction) {
    const { size, bytes } = readInstruction(operation, forms, scanner, context);
    context.emit(statement, 'code', size, bytes);
  } else if (!callMacro(statement, context)) {
    refuseOperation(statement, context);
  }
  checkRest(statement, context);
}
