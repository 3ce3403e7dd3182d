import { tmpdir } from 'node:os';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileScript, inRun, inScenario } from './support.js';

const lines = (...all: string[]) => all.join('\n');

describe('what a script prints', () => {
  test.each<[string, string, string[]]>([
    ['text is literal', inRun('MSG( "a"; # b = c )', 'msg(x,)'), ['"a"; # b = c', 'x']],
    ['names ignore case', lines('integer N = 007', 'begin_run go', 'MSG($n)', 'end_run', 'run GO'), ['007']],
    ['a reference ends at ; or with the value', inRun('STRING A = x', 'MSG($A;;$A;$A)'), ['x;xx']],
    ['an open reference swallows nothing', inRun('DIR A = d', 'DIR B = $A', 'MSG($B;/t.csv)'), ['d/t.csv']],
    ['defaults follow a later base', inRun('BaseInDir = /data', 'MSG($InDir)'), ['/data/in']],
    [
      'an assignment does not leak backwards',
      inRun('MSG(a $CellSize)', 'CellSize = 5min', 'MSG(b $CellSize)'),
      ['a 30sec', 'b 5min'],
    ],
    [
      'a local is unseen above its declaration',
      inRun('MSG(a $Extent)', 'EXTENT Extent = nl', 'MSG(b $Extent)'),
      ['a world', 'b nl'],
    ],
    ['a call sees a global declared below', lines(inRun('MSG($Late)'), 'STRING Late = yes'), ['yes']],
    [
      'a constant alone is its value',
      inRun('MSG(1deg)', 'MSG($CellSize)', 'MSG($Extent)'),
      ['1.0', '0.008333333333333333', '[-180.0, -90.0, 180.0, 90.0]'],
    ],
    ['paths can be built on UserTempDir', inRun('TmpDir = UserTempDir', 'MSG($TmpDir;/a)'), [`${tmpdir()}/a`]],
    ['MSG plants no variable', inRun('MSG(a)', 'STRING S = b', 'MSG($S)'), ['a', 'b']],
    [
      'lists nest, split before expansion and keep their last value',
      inRun(
        'STRING Two = x|y',
        'LIST INTEGER N = 1||2',
        'LIST STRING K = $Two|z',
        'MSG($N;$K)',
        'END_LIST',
        'END_LIST',
        'MSG(last $N)',
      ),
      ['1x|y', '1z', '2x|y', '2z', 'last 2'],
    ],
    [
      'a value is expanded in the scope that uses it, and arguments go by value',
      lines(
        'STRING Who = top',
        'STRING Label = <$Who;>',
        'BEGIN_MODULE Show(IN STRING Who)',
        'MSG($Label)',
        'Who = changed',
        'END_MODULE',
        inRun('RUN_MODULE Show(inner)', 'MSG($Label)'),
      ),
      ['<inner>', '<top>'],
    ],
    [
      'calls continue over lines, comments and tabs',
      lines(
        'BEGIN_MODULE\tPair(IN\tSTRING A,',
        '# why (not)',
        'IN FLOAT B)',
        'MSG($A;:$B)',
        'END_MODULE',
        inRun('RUN_MODULE', 'Pair(a,,', '1e3,', ')'),
      ),
      ['a:1e3'],
    ],
  ])('%s', async (_name, script, messages) => {
    expect(await compileScript(script)).toMatchObject({ said: [], messages });
  });

  test('however the file was saved', async () => {
    const script = inRun('FLOAT\u00a0F =\t\u22121.5 ', 'MSG(café)');
    const saved = [
      Buffer.from(`\ufeff${script.replaceAll('\n', '\r\n')}`),
      Buffer.from(`\ufeff${script.replaceAll('\n', '\r')}`, 'utf16le'),
    ];
    for (const bytes of saved) expect(await compileScript(bytes)).toMatchObject({ said: [], messages: ['café'] });
  });
});

describe('faults', () => {
  test.each<[string, ...string[]]>([
    ['INTEGER A = 1.0', '2:13 bad-value: "1.0" is not an INTEGER'],
    ['STRING A = nl', '2:12 bad-value: nl is an EXTENT constant, not a STRING'],
    ['RASTER A = "a.tif"', '2:12 bad-value: ""a.tif"" is not a RASTER'],
    ['FLOAT A = NONE', '2:11 bad-value: "NONE" is not a FLOAT'],
    ['FLOAT A = $NumberOfCores', '2:11 reference-type: A is a FLOAT, but NumberOfCores is an INTEGER'],
    [
      'STRING A = x$CellSize',
      '2:12 concatenation-type: CellSize is a CELLSIZE, which cannot be part of a longer value',
    ],
    ['OutDir = $OutDir;/x', '2:10 recursive-variable: OutDir refers to itself'],
    [
      'BaseInDir = $InDir\nMSG($InDir)',
      '3:5 recursive-variable: these variables refer to each other: InDir → BaseInDir → InDir',
    ],
    ['OutDri = x', '2:1 unknown-variable: there is no variable OutDri'],
    ['MSG($world)', '2:5 unknown-variable: there is no variable "world" here'],
    ['DIR A =', '2:1 statement-not-allowed: A has no value'],
    ['RASTOR A = x', '2:1 unknown-type: "RASTOR" is not a type'],
    ['STRING a.b = x', '2:8 bad-name: "a.b" cannot be a name: it must be one word without a full stop'],
    ['INTEGER N = 1\nLIST INTEGER n = 2\nEND_LIST', '3:14 duplicate-variable: n is already declared at run.glo:2:9'],
    ['LIST INTEGER N = 1|x\nEND_LIST', '2:18 bad-value: "x" is not an INTEGER'],
    ['LIST INTEGER N = 1', '2:1 unclosed-block: this list has no end'],
    ['END_LIST', '2:1 statement-not-allowed: END_LIST cannot stand in a run'],
    ['INCLUDE a.glo', '2:1 statement-not-allowed: INCLUDE cannot stand in a run'],
    ['GLOBIO_CompareRasters(a,b)', '2:1 statement-not-allowed: a calculation cannot stand in a run'],
    ['MSG(a, b)', '2:1 argument-count: MSG takes 1 argument, but gets 2'],
    ['MSG(a (b) c)', '2:11 warning text-ignored: the statement has ended, so "c)" is left out, as in GLOBIO'],
    ['RUN_MODULE CompareRasters(a,\nMSG(x)', '2:1 statement-not-allowed: the ( of this statement is never closed'],
    ['RUN_SCENARIO CompareRasters(a,b)', '2:14 wrong-block-kind: CompareRasters is a module, not a scenario'],
    [
      'RUN_MODULE Nowhere()\nRUN_MODULE CompareRasters($A,\n$B)',
      '2:12 unknown-block: there is no module Nowhere',
      '3:27 unknown-variable: there is no variable "A" here',
      '3:1 unknown-variable: there is no variable "B" here',
    ],
    [
      'LIST STRING A = x\nRUN_MODULE CalcTerrestrialMSA(nl,$A,a,b)\nEND_LIST',
      '3:34 bad-value: CellSize: "x" is not a CELLSIZE',
    ],
  ])('%j', async (body, ...said) => {
    expect((await compileScript(inRun(body))).said).toEqual(said);
  });

  test.each([
    [
      inScenario('GLOBIO_CalcHumanEncroachmentMSA(a)'),
      'did you mean GLOBIO_CalcHumanEncroachmentMSA_V2b or GLOBIO_CalcHumanEncroachmentMSA_V3?',
    ],
    [inRun('RUN_MODULE Settlements(a)'), 'did you mean CalcSettlements?'],
    [inRun('RUN_MODULE CalcBIFs(a)'), 'add INCLUDE Globio_Postprocessing.glo'],
    [inRun('MSG($OutDir/a.tif)'), 'end the name with a semicolon: $OutDir;/a.tif'],
    [inRun('RUN_MODULE CalcSettlements(3,50,8,54,a,b,c)'), 'the commas of an extent split it: pass it in a variable'],
    [inRun('FLOAT A = 1 # km'), 'a comment needs a line of its own'],
  ])('suggestion %#', async (script, suggestion) => {
    expect((await compileScript(script)).diagnostics).toMatchObject([{ suggestion }]);
  });

  test('a faulty script prints nothing', async () => {
    expect((await compileScript(inRun('MSG(first)', 'MSG($Missing)'))).messages).toEqual([]);
  });

  test('only the variables that every installation has may not be declared again', async () => {
    const { said } = await compileScript(lines('DIR TestDir = a', 'BOOLEAN FixKnownDefects = True', 'DIR OutDir = b'));
    expect(said).toEqual(['3:5 duplicate-variable: OutDir is already predefined']);
  });
});

describe('scripts that would not end', () => {
  test('recursion', async () => {
    const { said } = await compileScript(inScenario('LIST STRING A = x', 'RUN_SCENARIO Work()', 'END_LIST'));
    expect(said).toEqual(['3:1 recursion: these calls would never end: Work → Work']);
  });

  test('lists that multiply', async () => {
    const lists = Array.from({ length: 12 }, (_, index) => `LIST INTEGER N${index} = 0|1|2|3|4|5|6|7|8|9`);
    const { said } = await compileScript(inRun(...lists, 'MSG(x)', ...lists.map(() => 'END_LIST')));
    expect(said).toEqual(['8:1 over-limit: this comes to more than 2,000,000 statements, which is the limit']);
  });

  test('values that double', async () => {
    const doubling = Array.from({ length: 60 }, (_, index) => `STRING V${index + 1} = $V${index};$V${index};`);
    const { diagnostics } = await compileScript(inRun('STRING V0 = x', ...doubling, 'MSG($V60)'));
    expect(diagnostics).toMatchObject([{ code: 'over-limit', source: { line: 63 } }]);
  });

  test('includes in a circle', async () => {
    const { said } = await compileScript('INCLUDE a.glo', { files: { 'a.glo': 'INCLUDE run.glo' } });
    expect(said).toEqual(['a.glo:1:9 include-cycle: the includes go round in a circle: run.glo → a.glo → run.glo']);
  });
});

describe('INCLUDE and the master configuration', () => {
  const greeter = lines('BEGIN_MODULE Greet()', 'MSG(hello)', 'END_MODULE');

  test('a file is loaded once, by any spelling', async () => {
    const script = lines(
      'INCLUDE INC\\outer.glo',
      'INCLUDE inc/greet.glo',
      'INCLUDE Globio_Modules.glo',
      inRun('RUN_MODULE Greet()'),
    );
    expect(
      await compileScript(script, { files: { 'inc/outer.glo': 'INCLUDE greet.glo', 'inc/greet.glo': greeter } }),
    ).toMatchObject({
      messages: ['hello'],
      said: [
        '2:9 notice repeated-include: inc/greet.glo is loaded already, so this INCLUDE is skipped',
        '3:9 notice repeated-include: Globio_Modules.glo is loaded already, so this INCLUDE is skipped',
      ],
    });
  });

  test('an included file holds only blocks', async () => {
    const { said } = await compileScript('INCLUDE a.glo\nINCLUDE b.glo', { files: { 'a.glo': 'INTEGER N = 1' } });
    expect(said).toEqual([
      'a.glo:1:1 variable-in-include: a variable cannot stand outside a block in an included file',
      '2:9 include-not-found: there is no b.glo beside run.glo or in the configuration',
    ]);
  });

  test("a site's own replaces defaults and modules, and is searched for includes", async () => {
    const files = {
      'site/Globio_Config.glo': lines('CELLSIZE CellSize = 5min', 'STRING Site = here', 'INCLUDE Globio_Modules.glo'),
      'site/Globio_Modules.glo': lines('BEGIN_MODULE CompareRasters()', 'MSG(ours)', 'END_MODULE'),
      'site/Greet.glo': greeter,
    };
    const script = lines(
      'INCLUDE Greet.glo',
      inRun('MSG($Site; $CellSize; $Extent)', 'RUN_MODULE CompareRasters()', 'RUN_MODULE Greet()'),
    );
    const { said, messages } = await compileScript(script, { files, env: { HEADRACE_GLOBIO_CONFIG: 'site' } });
    expect({ said, messages }).toEqual({ said: [], messages: ['here 5min world', 'ours', 'hello'] });
  });

  test('a folder without a master configuration is refused', async () => {
    const { diagnostics } = await compileScript(inRun(), { env: { HEADRACE_GLOBIO_CONFIG: 'nowhere' } });
    expect(diagnostics).toMatchObject([{ code: 'config-not-found' }]);
  });
});

describe('--set', () => {
  test('fills blanks and overrides variables, lists and defaults', async () => {
    const script = inRun(
      'DIR Base =',
      'FLOAT Km = 1',
      'LIST INTEGER Year = 1',
      'MSG($Base; $Km; $Year; $Extent; $Extra)',
      'END_LIST',
    );
    const set = { base: 'd', Km: '2.5', Year: '2020|2050', Extent: 'nl', Extra: 'x' };
    expect((await compileScript(script, { set })).messages).toEqual(['d 2.5 2020 nl x', 'd 2.5 2050 nl x']);
  });

  test('is checked like the script', async () => {
    const { said } = await compileScript(inRun('FLOAT Km ='), { set: { Km: 'far', Kms: '1', FixKnownDefects: 'yes' } });
    expect(said).toEqual([
      '--set:1:4 bad-value: "far" is not a FLOAT',
      '--set:1:1 unknown-variable: the script sets no variable Kms',
      '--set:1:17 bad-value: "yes" is not a BOOLEAN',
    ]);
  });
});

test('no mutation of a script crashes the compiler, and every rejection has a position', async () => {
  const sound = lines(
    'INCLUDE LanduseAllocation.glo',
    'CreateOutDir = True',
    'BIND GLOBIO_Own(IN FILE A, OUT FILE B) = cp "{A}" {B}',
    inScenario(
      'LIST INTEGER Year = 1|2',
      'RASTER Out = $OutDir;/$Year;.tif',
      'MSG($Out)',
      'GLOBIO_Own($Out,$Out;.txt)',
      'RUN_MODULE CalcTerrestrialMSA(nl,5min,',
      'a.tif|NONE,$Out)',
      'END_LIST',
    ),
  );
  const insertion = fc.oneof(
    fc.constantFrom(...'$;|(),=#\n\t\\"{'.split(''), 'END_LIST\n', 'NONE', 'constructor', '\nRUN_SCENARIO Work()\n'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(12), insertion), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(edits, async (all) => {
      const script = all.reduce((text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut), sound);
      const { graph, diagnostics } = await compileScript(script, { checkInputs: false });
      expect(graph !== undefined || diagnostics.some(({ severity }) => severity === 'error')).toBe(true);
      for (const { source } of diagnostics) expect(Math.min(source!.line, source!.column)).toBeGreaterThan(0);
    }),
    { seed: 7, numRuns: 600 },
  );
});
