// Each script hands the line to the lank that is being typed, so a saved one outlives any new command or flag.
// The answer is a word, a tab and a description a line. Where there is none, the shell completes file names.

const BASH = `_lank() {
  local line=\${COMP_LINE:0:COMP_POINT} word rest
  # Bash also breaks words at ":", "=" and "@", and replaces only the last piece, which is $2.
  local kept=\${line%"$2"}
  kept=\${kept##*[[:space:]]}
  local quote=\${kept//[^\\"\\']/}
  kept=\${kept//[\\"\\'\\\\]/}
  COMPREPLY=()
  while IFS=$'\\t' read -r word rest; do
    word=\${word#"$kept"}
    if [[ -z $quote ]]; then
      printf -v word %q "$word"
      word=\${word//\\\\,/,}
    fi
    COMPREPLY+=("$word")
  done < <("\${1/#\\~\\//$HOME/}" completion bash --line "$line" 2>/dev/null)
}
complete -o default -F _lank lank
`;

const ZSH = `#compdef lank
_lank() {
  local line lank=\${(Q)words[1]}
  local -a found
  for line in \${(f)"$(\${lank/#\\~\\//$HOME/} completion zsh --line "\${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"}; do
    found+=("\${\${\${line//:/\\\\:}%$'\\t'}/$'\\t'/:}")
  done
  if (( $#found )); then _describe lank found; else _files; fi
}
if [[ $funcstack[1] == _lank ]]; then _lank; else compdef _lank lank; fi
`;

const FISH = `function __lank_complete
    set -l lank (commandline -opc)[1]
    set -l found ($lank completion fish --line (commandline -cp | string collect) 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path (commandline -ct)
    end
end
complete -c lank -f -a '(__lank_complete)'
`;

export const SCRIPTS: ReadonlyMap<string, string> = new Map([
  ['bash', BASH],
  ['zsh', ZSH],
  ['fish', FISH],
]);
