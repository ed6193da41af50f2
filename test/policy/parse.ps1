# Reads a JSON list of lines, and writes what PowerShell's own parser makes of each: null for one that it rejects.
# A loop in PowerShell itself would take many times as long.
Add-Type @'
using System.Linq;
using System.Management.Automation.Language;
using System.Text.Json;

public static class Readings {
    public static string Of(string json) => JsonSerializer.Serialize(JsonSerializer.Deserialize<string[]>(json).Select(Read));

    static object Read(string line) {
        ScriptBlockAst tree;
        try {
            tree = Parser.ParseInput(line, out _, out var problems);
            if (problems.Length > 0) return null;
        } catch (System.Management.Automation.ParseException) {
            return null;
        }
        var nodes = tree.FindAll(node => !(node is FileRedirectionAst file && file.Location.Extent.Text == "$null"), true);
        return new {
            commands = nodes.OfType<CommandAst>().Select(command => command.CommandElements.SelectMany(Words)),
            kinds = nodes.Select(node => node.GetType().Name),
        };
    }

    static string[] Words(CommandElementAst element) {
        if (element is StringConstantExpressionAst text) return new[] { text.Value };
        if (element is not CommandParameterAst { Argument: { } argument } parameter) return new[] { element.Extent.Text };
        var name = parameter.ErrorPosition;
        var value = Words(argument)[0];
        return name.EndOffset == argument.Extent.StartOffset ? new[] { name.Text + value } : new[] { name.Text, value };
    }
}
'@
[Console]::Write([Readings]::Of([Console]::In.ReadToEnd()))
