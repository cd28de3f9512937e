// Calling the API, and telling the person when that fails.

export const NO_ANSWER = "The scan service does not answer. New scans may be waiting.";

export function tell(message) {
  const banner = document.getElementById("alert");
  banner.textContent = message;
  banner.hidden = !message;
}

// Resolves to whether it worked.
export async function post(url, body = {}) {
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    tell(response.ok ? "" : (await response.json()).error);
    return response.ok;
  } catch {
    tell(NO_ANSWER);
    return false;
  }
}
