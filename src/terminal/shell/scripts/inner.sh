# Typed into a bash, zsh or sh that we did not start, before its hooks. That shell has none of our files, so each
# command comes through the terminal too.

# A serial console may have no controlling terminal.
if (: >/dev/tty) 2>/dev/null; then __at_tty=/dev/tty; else __at_tty=$(tty); fi

# The trigger has a name of its own, so that it does nothing if the connection drops and an outer shell reads it.
__at_in='eval "$__at"'

# The text that arrives sets __at_command last, so no part of a command runs unless all of it has arrived.
__at_fetch() {
  __at_command=false __at_display=
  __at_fetch_line && return
  eval "$(
    trap 'command stty echo; exit' INT
    command stty -echo
    __at_mark 'P;Ready'
    @RECEIVE@
    command stty echo
  )"
  [ -n "${BASH_VERSION-}${ZSH_VERSION-}" ] || __at_unsave
}

# Gets a short command without starting a process. From version 4 on, bash prints the prompt once the echo is off.
__at_fetch_line() {
  case ${BASH_VERSION-} in '' | [0-3].*) return 1 ;; esac
  builtin printf -v __at_text '\033]633;P;Ready=line;%s\a' "$__at_nonce"
  IFS= builtin read -rs -p "$__at_text" __at_text 2>"$__at_tty" || return
  case $__at_text in \#*) builtin printf -v __at_text "${__at_text#?}" && eval "$__at_text" ;; *) return 1 ;; esac
}

__at_tidy() { :; }

__at_leave() {
  __at_mark 'P;Leaving' 2>/dev/null
}

# Some shells add each line to the history file before they run it. This takes a line of ours off its end again.
__at_unsave() {
  [ -s "${HISTFILE-}" ] && tail -n 1 "$HISTFILE" | command grep -q __at_in || return 0
  dd if=/dev/null of="$HISTFILE" bs=1 seek=$(($(wc -c <"$HISTFILE") - $(tail -n 1 "$HISTFILE" | wc -c))) 2>/dev/null
}
__at_unsave || :

if [ -n "${ZSH_VERSION-}" ]; then
  eval '__at_is_users_line() { [[ $1 != *__at_in* ]] }
  zshaddhistory_functions+=(__at_is_users_line) zshexit_functions+=(__at_leave)
  HISTORY_IGNORE="(*__at_in*${HISTORY_IGNORE:+|$HISTORY_IGNORE})"'
else
  case $(trap) in *EXIT*) ;; *) trap __at_leave EXIT ;; esac
fi
if [ -n "${BASH_VERSION-}" ]; then
  builtin printf -v HISTIGNORE %s "*__at_in*${HISTIGNORE:+:$HISTIGNORE}" 2>/dev/null || :
  __at_last=$(HISTTIMEFORMAT= builtin history 1)
  case $__at_last in *__at_in*) builtin history -d $((${__at_last%%[![:digit:] ]*})) ;; esac
  unset __at_last
fi

printf '\033]633;P;Where=%s@%s;@NONCE@\a' "$(id -un 2>/dev/null || id -u)" "$(uname -n)"
