# The hooks for zsh. docs/shells.md describes the marks.
# The script before this one supplies __at_tty, __at_fetch, which gets the next command, and __at_tidy.

__at_nonce=@NONCE@

__at_mark() {
  builtin printf '\033]633;%s;%s\a' "$1" "$__at_nonce" >$__at_tty
}

# The hooks discard their own trace, which would show the nonce.
__at_finish() {
  { local code=$?; emulate -L zsh -o no_xtrace } 2>/dev/null
  __at_mark 'P;OutputEnd'
  __at_tidy
  __at_mark "P;Cwd=${${${PWD//\\/\\x5c}//;/\\x3b}//[[:cntrl:]]/?}"
  __at_mark "D;$code"
  __at_restore_modes $code
}

# A theme that draws its prompt early, as Powerlevel10k does, may hold modes of its own until the first command.
__at_announce() {
  {
    emulate -L zsh -o no_xtrace
    (( ${+__at_has_modes} )) || __at_keep_modes
    typeset -g __at_has_modes
    __at_mark C
  } 2>/dev/null
}

# Bound to the keys that come before each trigger. The prompt may have started in vi's command mode.
__at_clear_line() {
  { emulate -L zsh -o no_xtrace } 2>/dev/null
  BUFFER=
  [[ $KEYMAP != (vicmd|visual) ]] || zle -K viins
}
zle -N __at_clear_line

# Themes and virtual environments rewrite the prompts and the hook lists at any time, so this runs after every command.
__at_hook() {
  local code=${1-$?}
  emulate -L zsh -o no_xtrace
  local start=$'%{\e]633;A;'$__at_nonce$'\a%}' end=$'%{\e]633;B;'$__at_nonce$'\a%}'
  local more=$'%{\e]633;G;'$__at_nonce$'\a%}' stop=$'%{\e]633;P;OutputEnd;'$__at_nonce$'\a%}'

  PS1=$start${${PS1//$start}//$end}$end
  PS2=${PS2//$more}$more
  # zsh draws this mark, and a row of spaces, before any hook runs.
  PROMPT_EOL_MARK=$stop${${PROMPT_EOL_MARK-%B%S%#%s%b}//$stop}
  typeset -g +x PS1 PS2 PROMPT_EOL_MARK __at_nonce

  # A function named precmd runs before the whole list, and a slow one would hold up the exit code.
  if (( ${+functions[precmd]} )); then
    functions[__at_user_precmd]=$functions[precmd]
    unfunction precmd
  fi
  precmd_functions=(__at_finish __at_user_precmd ${precmd_functions:#__at_*} __at_hook_before_prompt)
  preexec_functions=(${preexec_functions:#__at_*} __at_announce)

  local keymap
  for keymap in main viins vicmd; do builtin bindkey -M $keymap '\e[633~' __at_clear_line; done

  # Tracing is off until the next command, or it would show the trigger. A function could not turn it off for good.
  __at='{ __at_begin && : } 2>/dev/null; eval -- "$__at_command"; '
  __at+='{ __at_code=$? __at_options=$-; set +x; __at_mark "P;OutputEnd"; __at_hook $__at_code && : } 2>/dev/null'
  return code
}

__at_hook_before_prompt() {
  { __at_hook || : } 2>/dev/null
}

__at_begin() {
  local code=$?
  emulate -L zsh -o no_xtrace
  __at_fetch
  __at_watch_modes $code
  [[ ${__at_options-} != *x* ]] || __at_command="set -x; $__at_command"
  builtin print -rn -- $__at_display >$__at_tty
  return code
}

__at_hook_before_prompt
__at_mark 'P;Announces'
