using System.Globalization;
using System.Text.RegularExpressions;
using MetaCapi.Catalogue;

namespace MetaCapi.Dynamic;

/// <summary>
/// Completes a draft for an orders export, for a person to read over. Each addition is marked. A column whose name leaves open
/// whether it identifies a person is only ever guessed into a field that is hashed, or that takes nothing but a time, amount or code.
/// </summary>
internal sealed partial class DraftGuesser(MappingDraft draft, IReadOnlyList<TableRow> sample)
{
    private const string ByName = "from the column's name";

    private static readonly string[] WhoseWords = ["billing", "bill", "shipping", "ship", "to", "delivery", "customer", "buyer", "client", "user", "contact", "primary", "code"];

    private static readonly (string Path, string Names)[] OrderNames =
    [
        ("event_time", "date_created_gmt date_created created_date created_on order_created_at order_time order_datetime placed_at processed_at date_paid paid_date sale_date transaction_date completed_at"),
        ("custom_data.value", "order_total_amount order_amount total_paid amount_paid total_value total_inc_tax total_sales purchase_amount price"),
        ("custom_data.currency", "order_currency order_currency_code presentment_currency"),
        ("user_data.client_ip_address", "customer_ip_address customer_ip"),
        ("user_data.client_user_agent", "customer_user_agent"),
    ];

    /// <summary>Drafts a mapping for the columns. The first rows, if given, tell what a name does not.</summary>
    public static MappingDraft Draft(IReadOnlyList<string> columns, IReadOnlyList<TableRow> sample, string? actionSource = null, string? currency = null)
    {
        var draft = MappingDraft.FromNames(columns);
        var guesser = new DraftGuesser(draft, sample);
        guesser.DoubtNames();
        guesser.GuessMatchKeys();
        guesser.GuessOrder();
        guesser.GuessEventId();
        guesser.FillLiterals(actionSource, currency);
        guesser.MarkGaps();
        return draft;
    }

    private static string WithoutOwner(string column) =>
        string.Concat(Words().Matches(column).Select(word => word.Value.ToLowerInvariant()).Where(word => !WhoseWords.Contains(word)));

    [GeneratedRegex("[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+|[^\\x00-\\x7F]+")]
    private static partial Regex Words();

    private void DoubtNames()
    {
        // An order's status is not the status of a registration, which Meta's field of that name is for.
        draft.Remove("custom_data.status");
        draft.StatusColumn = Unused("financial_status order_status payment_status status");

        // WooCommerce gives every guest the id 0, which would make them all one person.
        if (draft.Find("user_data.external_id") is { } id && !Names.Match(id.Columns[0], "external_id") && Values(id.Columns[0]).Contains("0"))
        {
            draft.Remove(id.Path);
        }

        foreach (var rule in draft.Rules.ToList())
        {
            if (FieldCatalogue.Find(rule.Path) is not { IsHashed: false } field || Names.Match(rule.Columns[0], field.Name) || Names.Match(rule.Columns[0], field.Path))
            {
                continue;
            }

            if (Values(rule.Columns[0]).Any(IsEmail))
            {
                draft.Remove(rule.Path);
            }
            else if (field.Type is FieldType.EventName or FieldType.EventTime or FieldType.Number)
            {
                draft.Set(rule with { Remark = ByName });
            }
        }
    }

    private void GuessMatchKeys()
    {
        foreach (var field in FieldCatalogue.All.Where(field => MappingDraft.HasFallbacks(field) && draft.Find(field.Path) is null))
        {
            var names = field.Aliases.Select(WithoutOwner).ToHashSet();
            var found = draft.UnusedColumns.Where(column => names.Contains(WithoutOwner(column)))
                .OrderBy(column => column.Contains("ship", StringComparison.OrdinalIgnoreCase)).Take(Limits.RuleParts).ToList();
            if (found.Count > 0)
            {
                draft.Set(new DraftRule(field.Path, found) { Remark = ByName });
            }
        }

        if (draft.Find("user_data.em") is null && draft.UnusedColumns.FirstOrDefault(column => Values(column).ToList() is var values && values.Count(IsEmail) * 2 > values.Count) is { } emails)
        {
            draft.Set(new DraftRule("user_data.em", [emails]) { Remark = "it holds email addresses; are they the customers'?" });
        }
    }

    private void GuessOrder()
    {
        foreach (var (path, names) in OrderNames)
        {
            if (draft.Find(path) is null && Unused(names) is { } column)
            {
                draft.Set(new DraftRule(path, [column]) { Remark = ByName });
            }
        }

        // Shopify writes a row for each line item, of which only an order's first has the total. Its Name is the order's number.
        if (Unused("lineitem_quantity lineitem_name lineitem_sku") is not null && draft.Find("custom_data.value") is { } value)
        {
            draft.Filter = (value.Columns[0], "an order's further line items have no total, and are skipped");
            if (draft.Find("custom_data.order_id") is null && Unused("name") is { } name && Values(name).ToList() is [_, ..] numbers && numbers.TrueForAll(IsOrderNumber))
            {
                draft.Set(new DraftRule("custom_data.order_id", [name]) { Remark = "it holds order numbers" });
            }
        }
    }

    private void GuessEventId()
    {
        if (draft.Find("event_id") is not null)
        {
            return;
        }

        if (draft.Find("custom_data.order_id") is { } order)
        {
            draft.Set(new DraftRule("event_id", order.Columns) { Remark = "one event for each order; use the id that your Pixel sends" });
        }
        else if (Unused("id order order_ref order_reference order_name invoice_number invoice_no reference number") is { } id)
        {
            draft.Set(new DraftRule("event_id", [id]) { Transform = "sha256", Remark = "hashed in case it is a person's id; if it is the order's, drop the transform" });
        }
    }

    private void FillLiterals(string? actionSource, string? currency)
    {
        if (draft.Find("event_name") is null)
        {
            draft.Set(draft.Find("custom_data.value") is null
                ? new DraftRule("event_name", []) { Literal = "Lead", Remark = "there is no amount, which a Purchase needs" }
                : new DraftRule("event_name", []) { Literal = "Purchase", Remark = "each row is an order" });
        }

        if (draft.Find(DefaultActionSource.Name) is null || actionSource is not null)
        {
            draft.Set(new DraftRule(DefaultActionSource.Name, draft.Find(DefaultActionSource.Name)?.Columns ?? [])
            {
                Literal = new DefaultActionSource(actionSource).Value,
                Remark = actionSource is null ? "or physical_store, phone_call, email, chat, app, other" : null,
            });
        }

        if (currency is not null)
        {
            draft.Set(new DraftRule("custom_data.currency", draft.Find("custom_data.currency")?.Columns ?? []) { Literal = currency });
        }
    }

    private void MarkGaps()
    {
        AddGap(draft.Find("event_time") is null, "event_time", "{ source: COLUMN }", "the column that says when it happened");
        AddGap(!draft.IdentifiesCustomers, "user_data.em", "{ source: COLUMN }", "a column that identifies the customer");
        AddGap(draft.Find("custom_data.value") is not null && draft.Find("custom_data.currency") is null, "custom_data.currency", "USD", "the currency of the amounts");

        void AddGap(bool isOpen, string path, string example, string remark)
        {
            if (isOpen)
            {
                draft.Set(new DraftRule(path, []) { Example = example, Remark = remark });
            }
        }
    }

    private static bool IsEmail(string value) => value.IndexOf('@') is > 0 and var at && value.IndexOf('.', at) > 0 && !value.Contains('/');

    private static bool IsOrderNumber(string value) => value.Any(char.IsAsciiDigit) && !value.Any(c => c is ' ' or '@' or '+');

    /// <summary>The unused column with the first of these names that there is.</summary>
    private string? Unused(string names) =>
        names.Split(' ').SelectMany(name => draft.UnusedColumns.Where(column => Names.Match(column, name))).FirstOrDefault();

    private IEnumerable<string> Values(string column)
    {
        var ordinal = draft.Columns.TakeWhile(name => name != column).Count();
        return sample.Where(row => row.Problem is null).Select(row => Convert.ToString(row[ordinal].ToObject(), CultureInfo.InvariantCulture)!.Trim()).Where(value => value != "");
    }
}
