import { join } from "node:path";
import ts from "typescript";

const OPTIONS = {
  strict: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: [],
};

/** A program that compiles only if the package "daybook" has all that the release's declarations promised. */
export function programTypedAgainst(old) {
  const path = join(old, "dist/jobs/index.d.ts");
  const program = ts.createProgram([path], OPTIONS);
  const checker = program.getTypeChecker();
  const lines = [
    `import * as was from ${JSON.stringify(join(old, "dist/jobs/index.js"))};`,
    `import * as now from "daybook";`,
    // A type that has lost an optional field is still assignable, so the names are compared too.
    "type Lost<Was, Now> = Exclude<keyof NonNullable<Was>, keyof NonNullable<Now>>;",
    "declare function none<Fields extends never>(): void;",
  ];
  for (const exported of checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(path)),
  )) {
    const { name } = exported;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Type) lines.push(`none<Lost<was.${name}, now.${name}>>();`);
    if (symbol.flags & ts.SymbolFlags.Value) lines.push(`now.${name} satisfies typeof was.${name};`);
    for (const { parameters } of checker.getTypeOfSymbol(symbol).getCallSignatures()) {
      for (const at of parameters.keys())
        lines.push(
          `none<Lost<Parameters<typeof was.${name}>[${at}], Parameters<typeof now.${name}>[${at}]>>();`,
        );
    }
  }
  return lines.join("\n");
}

/** Each error of a file, with the line that it is on. */
export function compileErrors(path) {
  const program = ts.createProgram([path], { ...OPTIONS, skipLibCheck: true });
  return ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    const line = file?.text.split("\n")[file.getLineAndCharacterOfPosition(start).line];
    return `${line}\n${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  });
}
