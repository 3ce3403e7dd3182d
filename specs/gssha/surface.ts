// The land surface and its soil: each parameter comes from a card's number, a card's grid or a mapping table.
import { UserError } from '../shared/diagnostics.js';
import {
  type Domain,
  type Field,
  gridField,
  type Quantity,
  readGrid,
  rowsByCell,
  tableField,
  uniformField,
} from './domain.js';
import { namesGrid } from './files.js';
import type { Line } from './lines.js';
import { type MappingTables, parseMappingTables, type TableRow } from './mapping-tables.js';
import type { ProjectReading } from './reading.js';

export interface Soil {
  conductivityMPerS: Float64Array;
  suctionM: Float64Array;
  porosity: Float64Array;
  initialMoisture: Float64Array;
  /** Under INF_REDIST. */
  redistribution?: { poreIndex: Float64Array; residual: Float64Array };
  /** The depth over which a hot start averages moisture. */
  depthM: number;
}

export interface Surface {
  elevationM: Float64Array;
  roughness: Float64Array;
  initialDepthM?: Float64Array;
  retentionM?: Float64Array;
  interception?: { storageM: Float64Array; coefficient: Float64Array };
  soil?: Soil;
}

interface Parameter extends Quantity {
  /** The first of these that has an argument wins over the table. */
  cards: string[];
  table?: string;
  column?: number;
}

const ABOVE_ZERO = { allows: (value: number): boolean => value > 0, range: 'above 0' };
const NOT_NEGATIVE = { allows: (value: number): boolean => value >= 0, range: '0 or more' };
const FRACTION = { allows: (value: number): boolean => value >= 0 && value <= 1, range: 'from 0 to 1' };
const INFILTRATION = 'GREEN_AMPT_INFILTRATION';
const MOISTURE = 'GREEN_AMPT_INITIAL_SOIL_MOISTURE';
const DEFAULT_SOIL_DEPTH_M = 0.4;

const PARAMETERS = {
  elevation: { name: 'the elevation', cards: ['ELEVATION'], allows: Number.isFinite, range: 'a number' },
  depth: { name: 'the initial depth', cards: ['READ_OV_HOTSTART', 'INITIAL_DEPTH'], ...NOT_NEGATIVE },
  roughness: {
    name: 'the overland roughness (Manning n)',
    cards: ['MANNING_N', 'ROUGHNESS'],
    table: 'ROUGHNESS',
    ...ABOVE_ZERO,
  },
  retention: { name: 'the retention depth', cards: ['RETEN_DEPTH', 'RETENTION'], table: 'RETENTION', ...NOT_NEGATIVE },
  storage: { name: 'the interception storage', cards: ['STORAGE_CAPACITY'], table: 'INTERCEPTION', ...NOT_NEGATIVE },
  coefficient: {
    name: 'the interception coefficient',
    cards: ['INTERCEPTION_COEFF'],
    table: 'INTERCEPTION',
    column: 1,
    ...FRACTION,
  },
  conductivity: { name: 'the hydraulic conductivity', cards: ['CONDUCTIVITY'], table: INFILTRATION, ...NOT_NEGATIVE },
  suction: { name: 'the capillary head', cards: ['CAPILLARY'], table: INFILTRATION, column: 1, ...NOT_NEGATIVE },
  porosity: { name: 'the porosity', cards: ['POROSITY'], table: INFILTRATION, column: 2, ...FRACTION },
  poreIndex: { name: 'the pore index', cards: ['PORE_INDEX'], table: INFILTRATION, column: 3, ...ABOVE_ZERO },
  residual: { name: 'the residual saturation', cards: ['RESIDUAL_SAT'], table: INFILTRATION, column: 4, ...FRACTION },
  moisture: {
    name: 'the initial soil moisture',
    cards: ['READ_SM_HOTSTART', 'MOISTURE'],
    table: MOISTURE,
    ...FRACTION,
  },
} satisfies Record<string, Parameter>;

/** Tables and grids that do nothing unless the project has one of these cards. */
const SWITCHES: Record<string, string[]> = {
  RETENTION: ['RETEN_DEPTH', 'RETENTION'],
  INTERCEPTION: ['INTERCEPTION', 'STORAGE_CAPACITY', 'INTERCEPTION_COEFF'],
  [INFILTRATION]: ['GREEN_AMPT', 'INF_REDIST'],
  [MOISTURE]: ['GREEN_AMPT', 'INF_REDIST'],
  MULTI_LAYER_SOIL: ['INF_LAYERED_SOIL'],
  RICHARDS_EQN_INFILTRATION_BROOKS: ['INF_RICHARDS'],
  RICHARDS_EQN_INFILTRATION_HAVERCAMP: ['INF_RICHARDS'],
  EVAPOTRANSPIRATION: ['ET_CALC_PENMAN', 'ET_CALC_DEARDORFF'],
  SOIL_EROSION_PROPS: ['SOIL_EROSION'],
};
const INFILTRATION_CARDS = ['GREEN_AMPT', 'INF_REDIST', 'INF_LAYERED_SOIL', 'INF_RICHARDS'];

class FieldReader {
  readonly tables: MappingTables | undefined;
  private readonly rows = new Map<string, TableRow[] | undefined>();

  constructor(
    private readonly reading: ProjectReading,
    private readonly domain: Domain,
  ) {
    this.tables = reading.parse(parseMappingTables, reading.project.line('MAPPING_TABLE'));
  }

  /** Undefined when it has errors. `neededBy` is the card that asks for it. */
  read(parameter: Parameter, neededBy?: Line): Field | undefined {
    return this.reading.attempt(() => {
      const { project, diagnostics } = this.reading;
      const [card, overruled] = parameter.cards
        .flatMap((name) => project.cards.filter((each) => each.name === name))
        .filter((each) => namesGrid(each) || /^[^#]/.test(each.line.words.at(1)?.text ?? ''));
      if (overruled)
        diagnostics.warning('no-effect', `${card.name} overrides ${overruled.name}`, overruled.line.span(0));
      if (!card) return this.fromTable(parameter, neededBy);
      if (!namesGrid(card)) return uniformField(this.domain, card.line, parameter);
      const grid = readGrid(this.reading, this.domain, card.line);
      return grid && gridField(this.domain, grid, parameter);
    });
  }

  rowsOf(name: string): TableRow[] | undefined {
    const { tables, reading, domain } = this;
    const table = tables?.tables.get(name);
    if (tables && table && !this.rows.has(name)) {
      this.rows.set(
        name,
        reading.attempt(() => rowsByCell(reading, domain, tables, table)),
      );
    }
    return this.rows.get(name);
  }

  private fromTable(parameter: Parameter, neededBy?: Line): Field | undefined {
    const { project } = this.reading;
    const { name, cards, table, column = 0 } = parameter;
    if (!table || (project.has('MAPPING_TABLE') && !this.tables)) return undefined;
    if (!this.tables?.tables.has(table)) {
      const suggestion = `add a ${table} table to the MAPPING_TABLE file, or the card ${cards.at(table === 'ROUGHNESS' ? 0 : -1)}`;
      throw new UserError(
        'missing-card',
        `nothing gives ${name}`,
        neededBy?.span(0) ?? project.file.span(1),
        suggestion,
      );
    }
    const rows = this.rowsOf(table);
    return rows && tableField(rows, column, parameter);
  }
}

const scaled = (field: Field, factor: number): Float64Array => field.values.map((value) => value * factor);

function requireBelow(
  lower: Field,
  upper: Field,
  describe: (low: number, high: number) => string,
  strictly = false,
): void {
  const cell = lower.values.findIndex((value, at) => (strictly ? value >= upper.values[at] : value > upper.values[at]));
  if (cell >= 0)
    throw new UserError('out-of-range', describe(lower.values[cell], upper.values[cell]), lower.spanOf(cell));
}

function readSoil({ project }: ProjectReading, fields: FieldReader, method: Line): Soil | undefined {
  const [conductivity, suction, porosity, moisture] = (
    ['conductivity', 'suction', 'porosity', 'moisture'] as const
  ).map((name) => fields.read(PARAMETERS[name], method));
  const redistributes = project.has('INF_REDIST');
  const [poreIndex, residual] = redistributes
    ? [fields.read(PARAMETERS.poreIndex, method), fields.read(PARAMETERS.residual, method)]
    : [];
  if (!conductivity || !suction || !porosity || !moisture) return undefined;
  requireBelow(moisture, porosity, (low, high) => `the initial soil moisture ${low} is above the porosity ${high}`);
  if (residual) {
    requireBelow(
      residual,
      porosity,
      (low, high) => `the residual saturation ${low} is not below the porosity ${high}`,
      true,
    );
  }
  return {
    conductivityMPerS: scaled(conductivity, 0.01 / 3_600),
    suctionM: scaled(suction, 0.01),
    porosity: porosity.values,
    initialMoisture: moisture.values,
    redistribution: poreIndex && residual && { poreIndex: poreIndex.values, residual: residual.values },
    depthM: project.line('SOIL_MOIST_DEPTH')?.positive(1, 'SOIL_MOIST_DEPTH') ?? DEFAULT_SOIL_DEPTH_M,
  };
}

function checkSwitches({ project, diagnostics }: ProjectReading, fields: FieldReader): void {
  for (const { name, line } of fields.tables?.tables.values() ?? []) {
    if (!Object.hasOwn(SWITCHES, name)) continue;
    const isRead = Object.values<Parameter>(PARAMETERS).some(({ table }) => table === name);
    if (!project.has(...SWITCHES[name])) {
      diagnostics.warning(
        'no-effect',
        `the ${name} table does nothing without the card ${SWITCHES[name][0]}`,
        line.span(0),
      );
    } else if (!isRead) fields.rowsOf(name);
  }
  const [method, second] = project.cards.filter(({ name }) => INFILTRATION_CARDS.includes(name));
  if (second) {
    const message = `${method.name} and ${second.name} are two ways to infiltrate`;
    diagnostics.error('conflicting-cards', message, second.line.span(0), 'keep one');
  }
  const soilCards = Object.values<Parameter>(PARAMETERS).filter(({ table }) => table?.startsWith('GREEN_AMPT'));
  const idle = method ? undefined : project.line(...soilCards.flatMap(({ cards }) => cards));
  if (idle)
    diagnostics.warning('no-effect', `${idle.keyword} does nothing without GREEN_AMPT or INF_REDIST`, idle.span(0));
}

export function readSurface(reading: ProjectReading, domain: Domain): Surface | undefined {
  const { project } = reading;
  const fields = new FieldReader(reading, domain);
  checkSwitches(reading, fields);
  const [elevation, roughness] = [fields.read(PARAMETERS.elevation), fields.read(PARAMETERS.roughness)];
  const [retains, intercepts, infiltrates] = ['RETENTION', 'INTERCEPTION', INFILTRATION].map((table) =>
    project.line(...SWITCHES[table]),
  );
  const retention = retains && fields.read(PARAMETERS.retention, retains);
  const storage = intercepts && fields.read(PARAMETERS.storage, intercepts);
  const coefficient = intercepts && fields.read(PARAMETERS.coefficient, intercepts);
  const soil = infiltrates && reading.attempt(() => readSoil(reading, fields, infiltrates));
  const initialDepthM = fields.read(PARAMETERS.depth)?.values;
  if (!elevation || !roughness) return undefined;
  return {
    elevationM: elevation.values,
    roughness: roughness.values,
    initialDepthM,
    retentionM: retention && scaled(retention, 0.001),
    interception: storage && coefficient && { storageM: scaled(storage, 0.001), coefficient: coefficient.values },
    soil,
  };
}
