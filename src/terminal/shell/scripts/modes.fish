# For fish, before its hooks, what modes.sh is for the other shells. fish adopts the modes with which a command line
# ends, so they have to be restored within one: after a run, or before it if the last command was typed or interrupted.

set -g __at_stty (command -s stty)
set -g __at_modes (test -n "$__at_stty"; and $__at_stty -g <$__at_tty 2>/dev/null)
set -g __at_settled_modes $__at_modes
set -g __at_children ''

if test -n "$__at_modes"; and not functions -q stty
    function stty
        set -l before ($__at_stty -g <$__at_tty)
        $__at_stty $argv; or return
        set -l after ($__at_stty -g <$__at_tty)
        test "$after" = "$before"; or set -g __at_modes $after
    end
end

function __at_count_children
    set -l stat
    test -r /proc/$fish_pid/stat; and read -a stat </proc/$fish_pid/stat
    set -g __at_children "$stat[11]"
end

function __at_restore_modes --argument-names code
    if test $code -gt 128
        set -g __at_modes $__at_settled_modes
    end
    set -g __at_settled_modes $__at_modes
    set -l before "$__at_children"
    __at_count_children
    if test -n "$__at_modes"; and contains -- "$__at_children" '' 0 || test "$__at_children" != "$before"
        $__at_stty $__at_modes <$__at_tty 2>/dev/null
        __at_count_children
    end
end
