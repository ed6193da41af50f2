# The hooks for bash 3.2 and later. docs/shells.md describes the marks.
# The script before this one supplies __at_tty, __at_fetch, which gets the next command, and __at_tidy.
# Every function must hold under `set -eu`, and leave $? as it found it.

__at_nonce=@NONCE@
__at_version=$((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1]))

# At its prompt, an old bash's `eval` skips a line that has a syntax error, runs the next and succeeds. In a sourced
# file it stops.
__at_eval='eval -- "$__at_command"'
if ((__at_version < 404)) && { builtin . /dev/fd/197 197<<<:; } 2>/dev/null; then
  __at_eval="builtin . /dev/fd/197 197<<<'$__at_eval 197<&-'"
fi

__at_mark() {
  builtin printf '\033]633;%s;%s\a' "$1" "$__at_nonce" >"$__at_tty"
}

__at_finish() {
  local status=${1-$?} directory=${PWD-}
  __at_mark 'P;OutputEnd'
  __at_tidy
  # Git Bash has names of its own for Windows folders. Asking costs a process, so it is done once for each.
  if [ -n "${MSYSTEM-}" ]; then
    [ "${__at_asked-}" = "$directory" ] || __at_native=$(builtin pwd -W) || __at_native=
    __at_asked=$directory
    [ -z "${__at_native-}" ] || directory=${__at_native//\//\\}
  fi
  directory=${directory//\\/\\x5c}
  directory=${directory//;/\\x3b}
  __at_mark "P;Cwd=${directory//[[:cntrl:]]/?}"
  __at_mark "D;$status"
  __at_finished=yes
  __at_restore_modes "$status"
  return $status
}

__at_prompt() {
  local status=$?
  [ -n "${__at_finished-}" ] || __at_finish "$status" || :
  __at_finished=
  __at_hook || :
  __at_is_writable PS1 || { __at_mark A && __at_mark 'P;UnmarkedPrompt'; }
  return $status
}

__at_is_writable() {
  builtin printf -v "$1" %s "${!1-}" 2>/dev/null
}

# Themes and virtual environments rewrite the prompt strings and PROMPT_COMMAND at any time, so this runs after every
# command. The start mark carries $? in case PROMPT_COMMAND was replaced by the command that has just ended.
__at_hook() {
  local status=$?
  local start='\[\e]633;A;$?;'$__at_nonce'\a\]' end='\[\e]633;B;'$__at_nonce'\a\]' more='\[\e]633;G;'$__at_nonce'\a\]'
  local first=$'{ __at_finish && :; } 2>/dev/null\n'
  # The prompt and the line editor write to standard error, so a script's `exec 2>log` must not outlast it.
  local last=$'\n{ __at_prompt && :; } 2>/dev/null; { [ -t 9 ]; } 9>&2 2>/dev/null || exec 2>"$__at_tty"'
  local announce='\e]633;C;'$__at_nonce'\a' text

  # Without PROMPT_COMMAND, the prompt itself has to report the finish.
  __at_is_writable PROMPT_COMMAND || start='\[$({ __at_finish $?; } 2>/dev/null)\]'$start first=

  text=${PS1-}
  # Before bash 4, a replacement in a long prompt is slow.
  if [[ $text != "$start"*"$end" ]]; then
    text=${text//"$start"/}
    builtin printf -v PS1 %s "$start${text//"$end"/}$end" 2>/dev/null || :
  fi
  text=${PS2-}
  builtin printf -v PS2 %s "${text//"$more"/}$more" 2>/dev/null || :
  text=${PS0-}
  PS0=${text//"$announce"/}$announce

  if [ -n "$first" ]; then
    text=${PROMPT_COMMAND-}
    [[ $text == "$first"* ]] || PROMPT_COMMAND=$first${text//"$first"/}
    # From 5.1 on it is an array, whose later entries outlive an assignment such as ~/.bashrc may make again.
    if ((__at_version >= 501)); then
      [[ ${PROMPT_COMMAND[*]} == *"$last" ]] || PROMPT_COMMAND+=("$last")
    else
      [[ $PROMPT_COMMAND == *"$last" ]] || PROMPT_COMMAND=$PROMPT_COMMAND$last
    fi
  fi
  # A shell started from this one has none of these functions.
  builtin export -n PS0 PS1 PS2 PROMPT_COMMAND __at __at_nonce

  __at='{ __at_begin && :; } 2>/dev/null; '$__at_eval'; { __at_end && :; } 2>/dev/null'
  return $status
}

__at_begin() {
  local status=$?
  __at_fetch
  __at_watch_modes "$status"
  [[ ${__at_options-} != *x* ]] || __at_command="set -x; $__at_command"
  builtin printf %s "$__at_display" >"$__at_tty"
  return $status
}

# Tracing is off until the next command, or it would show the trigger and every prompt hook.
__at_end() {
  local status=$?
  __at_options=$-
  set +x
  __at_mark 'P;OutputEnd'
  __at_hook || :
  __at_mark_without_hooks "$status" || :
  return $status
}

# A read-only PROMPT_COMMAND that writes PS1 anew, or a read-only PS1 beside it, leaves us no hook at the prompt.
__at_mark_without_hooks() {
  __at_is_writable PROMPT_COMMAND && return
  __at_is_writable PS1 && (eval "${PROMPT_COMMAND-}" >/dev/null 2>&1 </dev/null; [[ $PS1 == *"$__at_nonce"* ]]) && return
  __at_finish "$1"
  __at_mark A && __at_mark 'P;UnmarkedPrompt'
}

# ble.sh prints its notices before any prompt hook runs.
if [ -n "${BLE_VERSION-}" ]; then blehook POSTEXEC+='__at_mark "P;OutputEnd"' || :; fi

__at_keep_modes
__at_hook
__at_mark_without_hooks 0 || :
# PS0 came with bash 4.4.
if ((__at_version >= 404)); then __at_mark 'P;Announces'; fi
