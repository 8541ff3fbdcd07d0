import { dirname, join, relative } from "node:path";

/** An ESLint rule: imports run down the `layers`. It counts type imports, re-exports and `import()` too. */
export const importOrder = (layers) => ({
  meta: { type: "problem", schema: [] },
  create(context) {
    const file = relative(context.cwd, context.filename);
    const placeOf = (path) => layers.flat().find((place) => path.startsWith(place));
    const rowOf = (place) => layers.findIndex((row) => row.includes(place));
    const own = placeOf(file);
    if (!own) {
      const message = `${file} is in no layer; move it, or add its folder to LAYERS in eslint.config.js.`;
      return { Program: (node) => context.report({ node, message }) };
    }

    const check = ({ source }) => {
      if (!source?.value?.startsWith(".")) return;
      const path = join(dirname(file), source.value);
      const other = placeOf(path);
      if (other === own || rowOf(other) > rowOf(own)) return;
      const remedy = "move what both need to a lower folder, or pass it in";
      context.report({ node: source, message: `${other ?? path} is not below ${own}; ${remedy}.` });
    };
    return {
      "ImportDeclaration, ImportExpression, TSImportType, ExportAllDeclaration, ExportNamedDeclaration":
        check,
    };
  },
});
