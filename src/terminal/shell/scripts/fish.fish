# The hooks for fish. docs/shells.md describes the marks.
# The script before this one supplies __at_tty, __at_fetch, which gets the next command, and __at_tidy.

set -g __at_nonce @NONCE@
set -q __at_prompts; or set -g __at_prompts 0
set -g __at '__at_begin; eval $__at_command; __at_end'

function __at_mark
    printf '\e]633;%s;%s\a' $argv[1] $__at_nonce >$__at_tty
end

function __at_announce --on-event fish_preexec
    __at_mark C
end

# fish draws its mark for a missing line feed after this event, and before the next.
function __at_end_output --on-event fish_postexec
    __at_mark 'P;OutputEnd'
end

# After Ctrl+C on a line, fish draws its prompt again without the prompt event.
function __at_finish --on-event fish_prompt --on-event fish_cancel
    set -l code $status
    __at_mark 'P;OutputEnd'
    __at_tidy
    __at_mark 'P;Cwd='(string replace -a '\\' '\\x5c' -- $PWD | string replace -a ';' '\\x3b' | string join '?')
    __at_mark "D;$code"

    # A theme or a virtual environment may define a new prompt that calls the one before it, so each gets its own name.
    if not functions fish_prompt | string match -q '*__at_lines*'
        set __at_prompts (math $__at_prompts + 1)
        functions -c fish_prompt __at_prompt_$__at_prompts
        echo "function fish_prompt
            set -l __at_lines (__at_prompt_$__at_prompts)
            printf '\e]633;A;%s\a%s\e]633;B;%s\a' \$__at_nonce (string join \n -- \$__at_lines '' | string collect --allow-empty) \$__at_nonce
        end" | source
    end
end

function __at_begin
    set -l code $status
    __at_restore_modes $code
    __at_fetch
    __at_count_children
    printf %s $__at_display >$__at_tty
    return $code
end

function __at_end
    set -l code $status
    __at_mark 'P;OutputEnd'
    __at_restore_modes $code
    return $code
end

# Bound to the keys that come before each trigger. The prompt may have started in vi's normal mode.
function __at_clear_line
    commandline ''
    if string match -qr 'vi|hybrid' -- "$fish_key_bindings"
        set -g fish_bind_mode insert
    end
end
for __at_mode in default insert visual replace replace_one
    bind -M $__at_mode \e\[633~ __at_clear_line
end

__at_mark "P;Name=fish $version"
__at_mark 'P;Announces'
