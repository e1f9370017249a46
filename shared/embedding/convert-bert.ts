// Makes a quantized ONNX model from a BERT model's safetensors file, with ONNX Runtime's fused operators.
import { CrawldexError } from '../errors/errors.ts';
import { ELEMENT_TYPES, OnnxGraph } from './onnx-graph.ts';
import { quantizeRows } from './vector-math.ts';

/** Seven bits: without VNNI, x86 adds two products of bytes in 16 bits, and larger weights would overflow that. */
const MAX_WEIGHT = 63;

/** What is read of a model's config.json. */
export interface BertConfig {
  model_type?: string;
  hidden_act?: string;
  position_embedding_type?: string;
  hidden_size: number;
  num_hidden_layers: number;
  num_attention_heads: number;
  layer_norm_eps: number;
}

type ReadTensor = (name: string) => Float32Array;

export function isPlainBert({
  model_type,
  hidden_act,
  position_embedding_type = 'absolute',
}: Partial<BertConfig>): boolean {
  return model_type === 'bert' && hidden_act === 'gelu' && position_embedding_type === 'absolute';
}

export function convertBert(safetensors: Buffer, config: BertConfig): Buffer {
  const { hidden_size: width, layer_norm_eps: epsilon } = config;
  const read = tensorReader(safetensors);
  const graph = new OnnxGraph();
  const constant = (name: string): string => graph.constant(read(name));
  const normalize = (layer: string, value: string, residual: string): string => {
    const [weight, bias] = [constant(`${layer}.LayerNorm.weight`), constant(`${layer}.LayerNorm.bias`)];
    return graph.node('LayerNormalization', [graph.node('Add', [value, residual]), weight, bias], { epsilon });
  };
  /** The weights, their scales and the bias of layers that have one input, side by side. */
  const linear = (...layers: string[]): string[] => {
    const [weights, bias] = ['weight', 'bias'].map((part) => concat(layers.map((layer) => read(`${layer}.${part}`))));
    const inputs = weights.length / bias.length;
    const { bytes, scales } = quantizeRows(weights, inputs, MAX_WEIGHT);
    const transposed = bytes.map((_, at) => bytes[(at % bias.length) * inputs + Math.floor(at / bias.length)]);
    return [graph.constant(transposed, [inputs, bias.length]), graph.constant(scales), graph.constant(bias)];
  };
  const dense = (layer: string, value: string): string => {
    const [weights, scales, bias] = linear(`${layer}.dense`);
    return graph.node('com.microsoft:DynamicQuantizeMatMul', [value, weights, scales, '', bias]);
  };
  const lookUp = (table: Float32Array, ids: string): string => {
    const { bytes, scales } = quantizeRows(table, width);
    const rows = graph.node('Gather', [graph.constant(bytes, [scales.length, width]), ids]);
    const rowScales = graph.node('Gather', [graph.constant(scales, [scales.length, 1]), ids]);
    return graph.node('Mul', [graph.node('Cast', [rows], { to: ELEMENT_TYPES.float }), rowScales]);
  };

  const [ids, positions, mask] = ['input_ids', 'position_ids', 'attention_mask'].map((name) =>
    graph.input(name, ['batch', 'tokens']),
  );
  const shortMask = graph.node('Cast', [mask], { to: ELEMENT_TYPES.int32 });
  // Every token is of the first type, so its embedding can be added here.
  const types = read('embeddings.token_type_embeddings.weight');
  const places = read('embeddings.position_embeddings.weight').map((value, at) => value + types[at % width]);
  const words = lookUp(read('embeddings.word_embeddings.weight'), ids);
  let hidden = normalize('embeddings', words, lookUp(places, positions));
  for (let number = 0; number < config.num_hidden_layers; number++) {
    const layer = `encoder.layer.${number}`;
    const [weights, scales, bias] = linear(...['query', 'key', 'value'].map((to) => `${layer}.attention.self.${to}`));
    const [input, scale, zero] = graph.nodeWithOutputs(3, 'DynamicQuantizeLinear', [hidden]);
    const attended = graph.node('com.microsoft:QAttention', [input, weights, bias, scale, scales, shortMask, zero], {
      num_heads: config.num_attention_heads,
    });
    hidden = normalize(`${layer}.attention.output`, dense(`${layer}.attention.output`, attended), hidden);
    const wide = graph.node('com.microsoft:Gelu', [dense(`${layer}.intermediate`, hidden)]);
    hidden = normalize(`${layer}.output`, dense(`${layer}.output`, wide), hidden);
  }
  return graph.toBytes(hidden, ['batch', 'tokens', 'width']);
}

/** A safetensors file is the length of its header, that header in JSON, and the tensors' bytes. */
function tensorReader(file: Buffer): ReadTensor {
  const start = 8 + file.readUInt32LE(0);
  const header: Record<string, { dtype: string; data_offsets: [number, number] } | undefined> = JSON.parse(
    file.toString('utf8', 8, start),
  );
  return (name) => {
    const tensor = header[name] ?? header[`bert.${name}`];
    if (tensor?.dtype !== 'F32') throw new CrawldexError(`it has no tensor ${name} of 32-bit floats`);
    const [from, to] = tensor.data_offsets.map((offset) => start + offset);
    if (to > file.length) throw new CrawldexError('it is cut short');
    return new Float32Array(file.buffer.slice(file.byteOffset + from, file.byteOffset + to));
  };
}

function concat(parts: Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.length * parts[0].length);
  for (const [at, part] of parts.entries()) whole.set(part, at * part.length);
  return whole;
}
