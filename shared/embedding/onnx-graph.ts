// Writes the few messages of onnx.proto that a model needs, in the wire format of Protocol Buffers.
import { asBuffer } from '../runtime/bytes.ts';

const IR_VERSION = 8;
const OPERATOR_SETS = { '': 17, 'com.microsoft': 1 };
export const ELEMENT_TYPES = { float: 1, int8: 3, int32: 6, int64: 7 } as const;
const ATTRIBUTE_TYPES = { float: 1, int: 2 };

/** The parts of a message, which are joined only once since the weights are large. */
type Message = Uint8Array[];

function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  for (; value > 127; value = Math.floor(value / 128)) bytes.push((value % 128) | 128);
  return Uint8Array.of(...bytes, value);
}

function field(number: number, value: number | string | Message): Message {
  if (typeof value === 'number') return [varint(number * 8), varint(value)];
  const parts = typeof value === 'string' ? [Buffer.from(value)] : value;
  return [varint(number * 8 + 2), varint(parts.reduce((sum, { length }) => sum + length, 0)), ...parts];
}

function attribute(name: string, value: number): Message {
  if (Number.isInteger(value)) return [field(1, name), field(3, value), field(20, ATTRIBUTE_TYPES.int)].flat();
  const float = [varint(2 * 8 + 5), asBuffer(Float32Array.of(value))];
  return [field(1, name), float, field(20, ATTRIBUTE_TYPES.float)].flat();
}

function valueInfo(name: string, type: number, dimensions: string[]): Message {
  const shape = dimensions.flatMap((dimension) => field(1, field(2, dimension)));
  return [field(1, name), field(2, field(1, [field(1, type), field(2, shape)].flat()))].flat();
}

/** An ONNX model that is being built. Each method gives the name of the value that it adds. */
export class OnnxGraph {
  readonly #parts: Message = field(2, 'model');
  #values = 0;

  input(name: string, dimensions: string[]): string {
    this.#parts.push(...field(11, valueInfo(name, ELEMENT_TYPES.int64, dimensions)));
    return name;
  }

  constant(values: Float32Array | Int8Array, shape = [values.length]): string {
    const name = this.#newName();
    const type = values instanceof Int8Array ? ELEMENT_TYPES.int8 : ELEMENT_TYPES.float;
    const tensor = [...shape.map((size) => field(1, size)), field(2, type), field(8, name)];
    this.#parts.push(...field(5, [...tensor.flat(), ...field(9, [asBuffer(values)])]));
    return name;
  }

  /** `operator` is a standard name, or one such as `com.microsoft:QAttention`. An empty input is left out. */
  node(operator: string, inputs: string[], attributes: Record<string, number> = {}): string {
    return this.nodeWithOutputs(1, operator, inputs, attributes)[0];
  }

  nodeWithOutputs(
    count: number,
    operator: string,
    inputs: string[],
    attributes: Record<string, number> = {},
  ): string[] {
    const [type, domain = ''] = operator.split(':').reverse();
    const outputs = Array.from({ length: count }, () => this.#newName());
    const node = [
      ...inputs.map((name) => field(1, name)),
      ...outputs.map((name) => field(2, name)),
      field(4, type),
      ...Object.entries(attributes).map(([name, value]) => field(5, attribute(name, value))),
      field(7, domain),
    ];
    this.#parts.push(...field(1, node.flat()));
    return outputs;
  }

  toBytes(output: string, dimensions: string[]): Buffer {
    const graph = [...this.#parts, ...field(12, valueInfo(output, ELEMENT_TYPES.float, dimensions))];
    const sets = Object.entries(OPERATOR_SETS).map(([domain, version]) => [...field(1, domain), ...field(2, version)]);
    return Buffer.concat([field(1, IR_VERSION), field(7, graph), ...sets.map((set) => field(8, set))].flat());
  }

  #newName(): string {
    return `v${this.#values++}`;
  }
}
