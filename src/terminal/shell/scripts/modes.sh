# For bash, zsh and sh, before their hooks: a program that leaves the terminal's modes changed, as one that is killed
# in raw mode does, must not spoil the next command. What the start-up files or a plain `stty` command set stays.

__at_stty=${__at_stty:-$(command -v stty || :)}
__at_modes= __at_settled_modes= __at_children=

__at_read_modes() {
  "$__at_stty" -g <"$__at_tty"
}

__at_keep_modes() {
  # An alias or a function of the user's is left alone. ble.sh keeps the modes by itself.
  case ${BLE_VERSION-}$__at_stty in /*) ;; *) return 0 ;; esac
  __at_modes=$(__at_read_modes 2>/dev/null) || return 0
  __at_settled_modes=$__at_modes
  eval 'stty() { __at_change_modes "$@"; }'
}

__at_change_modes() {
  { __at_before=$(__at_read_modes) || :; } 2>/dev/null
  "$__at_stty" "$@" || return
  { __at_after=$(__at_read_modes) && [ "$__at_after" != "$__at_before" ] && __at_modes=$__at_after || :; } 2>/dev/null
}

# Takes a command's exit code. One that was interrupted did not get as far as undoing its own `stty`.
__at_settle_modes() {
  if [ "$1" -gt 128 ]; then __at_modes=$__at_settled_modes; else __at_settled_modes=$__at_modes; fi
}

# Succeeds if no program has ended since the last call. Only Linux tells: this field counts the children's page faults.
__at_ran_no_program() {
  set -- "$__at_children"
  [ -r "/proc/$$/stat" ] || return
  IFS=' ' read -r __at_x __at_x __at_x __at_x __at_x __at_x __at_x __at_x __at_x __at_x __at_children __at_x <"/proc/$$/stat"
  [ "$__at_children" = "$1" ] && [ "$1" != 0 ]
}

# Call before a run, with the exit code of the command before it.
__at_watch_modes() {
  __at_settle_modes "$1"
  __at_ran_no_program || :
}

# Call after the finish mark, with the exit code, so that no result waits for the process that this takes.
__at_restore_modes() {
  __at_settle_modes "$1"
  [ -z "$__at_modes" ] || __at_ran_no_program || "$__at_stty" "$__at_modes" <"$__at_tty" 2>/dev/null || :
}
