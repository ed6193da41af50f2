# Shell integration for Windows PowerShell 5.1 and PowerShell 7, run after the user's profile.
# docs/shells.md describes the marks.

$global:__at = @{
    Folder  = $env:AGENT_TERMINALS_FOLDER
    Nonce   = '@NONCE@'
    Prompts = [System.Collections.Generic.List[scriptblock]]::new()
    Code    = $null
}
Remove-Item Env:AGENT_TERMINALS_FOLDER

function global:__at_mark([string] $Text) {
    "$([char]27)]633;$Text;$($global:__at.Nonce)$([char]7)"
}

# A cmdlet that fails has no exit code of its own.
function global:__at_code([bool] $Succeeded) {
    if ($Succeeded) { return 0 }
    $code = Get-Variable LASTEXITCODE -Scope Global -ValueOnly -ErrorAction Ignore
    if ($code) { $code } else { 1 }
}

function global:__at_prompt([bool] $Succeeded, [int] $Index) {
    $code = if ($null -ne $global:__at.Code) { $global:__at.Code } else { __at_code $Succeeded }
    $global:__at.Code = $null
    [Console]::Write((__at_mark 'P;OutputEnd'))
    $typed = [IO.Path]::Combine($global:__at.Folder, 'typed')
    if ([IO.File]::Exists($typed)) {
        [IO.File]::Delete($typed)
        if ([Console]::KeyAvailable) { [Console]::Write((__at_mark 'P;Discarded')) }
        while ([Console]::KeyAvailable) { [void][Console]::ReadKey($true) }
    }
    $directory = $PWD.ProviderPath.Replace('\', '\x5c').Replace(';', '\x3b')
    [Console]::Write((__at_mark "P;Cwd=$directory") + (__at_mark "D;$code") + (__at_mark 'A'))
    # The user's prompt may show $?, which only a failing command can set to false.
    if ($code -ne 0) { Write-Error '' -ErrorAction Ignore }
    "$(& $global:__at.Prompts[$Index])" + (__at_mark 'B')
}

# A virtual environment defines a new prompt that calls the one before it, so each is kept under its own number.
function global:__at_hook {
    if ("$function:prompt" -like '*__at_prompt*') { return }
    $global:__at.Prompts.Add($function:prompt)
    $function:global:prompt = [scriptblock]::Create("__at_prompt `$? $($global:__at.Prompts.Count - 1)")
}

# Called with a dot, so that what the command defines lands in the session's scope.
function global:__at_run {
    $__at_command = [IO.File]::ReadAllText([IO.Path]::Combine($global:__at.Folder, 'command'))
    [Console]::Write([IO.File]::ReadAllText([IO.Path]::Combine($global:__at.Folder, 'display')))
    $global:LASTEXITCODE = 0
    $global:__at.Code = 1
    try { . ([scriptblock]::Create($__at_command + "`n" + '$global:__at.Code = __at_code $?')) }
    finally { __at_hook }
}

if (Get-Module PSReadLine) { Set-PSReadLineOption -HistorySaveStyle SaveNothing }
[Console]::OutputEncoding = [Text.UTF8Encoding]::new($false)
__at_hook
