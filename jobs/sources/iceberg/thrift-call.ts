import { connect } from "node:net";
import thrift from "thrift";
import { connectionClosed } from "./ask-catalog.ts";

const { Type, MessageType } = thrift.Thrift;

/** A struct's fields by their number. */
export interface Struct {
  [field: number]: unknown;
}

/** One call on a connection of its own, in the unframed binary protocol. Arguments are text, structs or `[]`. */
export function thriftCall(address: URL, method: string, args: Struct, ended: AbortSignal): Promise<Struct> {
  return new Promise((resolve, reject) => {
    const host = address.hostname.replace(/^\[|\]$/g, "");
    const socket = connect({ host, port: Number(address.port || 9083), signal: ended });
    const receive = thrift.TBufferedTransport.receiver((transport) => {
      try {
        resolve(readReply(new thrift.TBinaryProtocol(transport)));
      } catch (error) {
        // The rest of the reply is still on its way.
        if ((error as Error).name === "InputBufferUnderrunError") transport.rollbackPosition();
        else socket.destroy(error as Error);
      }
    }, 0);
    socket
      .on("data", receive)
      .on("error", reject)
      .on("close", () => reject(connectionClosed()));

    const output = new thrift.TBinaryProtocol(
      new thrift.TBufferedTransport(undefined, (bytes) => bytes && socket.write(bytes)),
    );
    output.writeMessageBegin(method, MessageType.CALL, 0);
    writeStruct(output, args);
    output.flush();
  });
}

function writeStruct(output: thrift.TProtocol, struct: Struct): void {
  for (const [field, value] of Object.entries(struct)) {
    const type = typeof value === "string" ? Type.STRING : Array.isArray(value) ? Type.LIST : Type.STRUCT;
    output.writeFieldBegin("", type, Number(field));
    if (type === Type.STRING) output.writeString(value as string);
    else if (type === Type.LIST) output.writeListBegin(Type.STRING, 0);
    else writeStruct(output, value as Struct);
  }
  output.writeFieldStop();
}

function readReply(input: thrift.TProtocol): Struct {
  const { mtype } = input.readMessageBegin();
  const reply = readValue(input, Type.STRUCT) as Struct;
  if (mtype === MessageType.EXCEPTION) throw new Error(String(reply[1]));
  return reply;
}

/** Numbers and flags are skipped: nothing here needs one. */
function readValue(input: thrift.TProtocol, type: thrift.Thrift.Type): unknown {
  if (type === Type.STRING) return input.readString();
  if (type === Type.LIST) {
    const { etype, size } = input.readListBegin();
    return Array.from({ length: size }, () => readValue(input, etype));
  }
  if (type === Type.MAP) {
    const { ktype, vtype, size } = input.readMapBegin();
    const pair = () => [readValue(input, ktype), readValue(input, vtype)] as [string, unknown];
    return Object.fromEntries(Array.from({ length: size }, pair));
  }
  if (type !== Type.STRUCT) return input.skip(type);
  const struct: Struct = {};
  for (let field = input.readFieldBegin(); field.ftype !== Type.STOP; field = input.readFieldBegin()) {
    struct[field.fid] = readValue(input, field.ftype);
  }
  return struct;
}
