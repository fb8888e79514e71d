namespace Shop;

internal static class StorePage
{
    public const string Html = """
        <!doctype html>
        <meta charset="utf-8">
        <title>Shop</title>
        <h1>Teapot, €39.90</h1>
        <form>
          <p><label>Email <input name="email" type="email" value="buyer@example.com" required></label>
          <p><label><input name="consent" type="checkbox"> Share this purchase with Meta to measure ads</label>
          <p><button>Buy</button> <output name="result"></output>
        </form>
        <script>
          const form = document.forms[0];
          form.onsubmit = async event => {
            event.preventDefault();
            const body = JSON.stringify({ email: form.email.value, consent: form.consent.checked });
            const reply = await fetch("/checkout", { method: "POST", headers: { "Content-Type": "application/json" }, body });
            form.result.value = `Thank you. Your order is ${(await reply.json()).orderId}.`;
          };
        </script>
        """;
}
