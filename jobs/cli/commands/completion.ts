import type { Argv } from "yargs";
import type { Command } from "../command.ts";
import { print } from "../output.ts";

/** Each hands the words so far to `daybook --complete`, and offers files if that prints nothing. */
const SCRIPTS = {
  bash: `_daybook() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    # After an opening quote, only what is special inside that quote is escaped.
    case \${COMP_WORDS[COMP_CWORD]} in
      \\"*) word=$(sed -e 's/[\\\\"$\`]/\\\\&/g' -e 's/!/"\\\\!"/g' <<<"$word") ;;
      \\'*) word=$(sed "s/'/'\\"'\\"'/g" <<<"$word") ;;
      *) printf -v word %q "$word" ;;
    esac
    COMPREPLY+=("$word")
  done < <(daybook --complete "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _daybook daybook`,

  zsh: `#compdef daybook
_daybook() {
  local -a found typed=("\${(@)words[2,CURRENT]}")
  compset -P 1 '--*=' && typed[-1]=("\${IPREFIX%=}" "$PREFIX")
  found=(\${(f)"$(daybook --complete "\${(@)typed}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _daybook ]]; then _daybook; else compdef _daybook daybook; fi`,
};

const usage = "completion <shell>";
const summary = "Print the script that lets Tab complete commands, flags and job names";
const options = (parser: Argv) =>
  parser
    .positional("shell", { choices: ["bash", "zsh"] as const, demandOption: true })
    .example('eval "$($0 completion bash)"', "In ~/.bashrc")
    .example('eval "$($0 completion zsh)"', "In ~/.zshrc, after compinit");

// It prints at once and chooses no action: a shell starts in any folder, whose settings must not matter.
export default {
  usage,
  summary,
  options,
  register: (parser) => parser.command(usage, summary, options, ({ shell }) => print(SCRIPTS[shell])),
} satisfies Command;
