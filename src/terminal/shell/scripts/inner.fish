# Typed into a fish that we did not start, before its hooks. inner.sh explains each part. fish keeps a line that starts
# with a space out of its history by itself.

set -g __at_tty /dev/tty
set -g __at_in 'eval $__at'

function __at_fetch
    set -g __at_command false
    set -g __at_display ''
    sh -c 'trap "stty echo; exit" INT; stty -echo; printf "\033]633;P;Ready;$0\a" >/dev/tty; @RECEIVE@; stty echo' $__at_nonce | source
end

function __at_tidy
end

function __at_leave --on-event fish_exit
    __at_mark 'P;Leaving'
end

printf '\033]633;P;Where=%s@%s;@NONCE@\a' (id -un 2>/dev/null; or id -u) (uname -n)
