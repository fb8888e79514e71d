namespace MetaCapi;

/// <summary>A mapping cannot run at all: it does not compile, or the source lacks a column that it reads.</summary>
/// <param name="message">What is wrong, and how to mend it.</param>
public class MappingException(string message) : Exception(message);
