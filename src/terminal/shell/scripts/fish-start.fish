# Read by a fish that we start, after the user's configuration. fish.fish follows.

set -g __at_folder $AGENT_TERMINALS_FOLDER
set -e AGENT_TERMINALS_FOLDER

# What has to hold whatever the user's files did, such as the PATH of the selected Python environment.
eval $AGENT_TERMINALS_SETUP
set -e AGENT_TERMINALS_SETUP

set -g __at_tty /dev/tty

function __at_fetch
    read -gz __at_command <$__at_folder/command
    read -gz __at_display <$__at_folder/display
end

function __at_tidy
    # The user's history can be recalled, but nothing is added to its file. Set sooner, this would add to the greeting.
    set -gx fish_private_mode 1
    if test -e $__at_folder/typed; and /bin/sh $__at_folder/discard.sh $__at_folder/typed </dev/tty
        __at_mark 'P;Discarded'
    end
end
