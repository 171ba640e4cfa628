// The grammar of expressions, as a parsing expression grammar (Ford 2004). No rule backtracks over more than a name and
// a component, so parsing takes linear time.
#include <tao/pegtl.hpp>
#include <tao/pegtl/contrib/parse_tree.hpp>

#include "expression/syntax.h"

namespace mote {
namespace grammar {

namespace peg = tao::pegtl;
using peg::one;
using peg::opt;
using peg::seq;
using peg::sor;
using peg::star;

struct Input : peg::memory_input<> {
    explicit Input(std::string_view text) : memory_input(text.data(), text.size(), "") {}

    int depth = 0;
};

/// A rule whose match becomes a node of the tree.
template <Syntax Kind, class... Rules>
struct Node : seq<Rules...> {
    static constexpr Syntax kind = Kind;
};

template <class Rule>
using IsNode = std::bool_constant<requires { Rule::kind; }>;

/// Bounds the recursion, of the parser and of all that walks its tree.
template <class Rule>
struct Nested {
    using rule_t = Nested;
    using subs_t = peg::type_list<Rule>;

    template <peg::apply_mode Apply, peg::rewind_mode Rewind, template <class...> class Action,
              template <class...> class Control, class... States>
    static bool match(Input& input, States&&... states) {
        if (constexpr int deepest = 64; ++input.depth > deepest) {
            throw ExpressionError(input.byte(), "this is nested more than {} deep", deepest);
        }
        const bool is_match = Control<Rule>::template match<Apply, Rewind, Action, Control>(input, states...);
        --input.depth;
        return is_match;
    }
};

template <const std::string_view& What>
struct Missing {
    using rule_t = Missing;
    using subs_t = peg::empty_list;

    static bool match(Input& input) { throw ExpressionError(input.byte(), "expected {}", What); }
};

template <class Rule, const std::string_view& What>
using Expect = sor<Rule, Missing<What>>;

constexpr std::string_view a_value = "a value";
constexpr std::string_view a_statement = "a statement";
constexpr std::string_view a_component = "a component, such as x";
constexpr std::string_view six_digits = "a colour of six hexadecimal digits, such as #ff8000";
constexpr std::string_view a_quote = "a closing quote";
constexpr std::string_view an_opening = "(";
constexpr std::string_view a_closing = "an operator or )";
constexpr std::string_view more_arguments = "an operator, a comma or )";
constexpr std::string_view more_items = "an operator, a comma or ]";
constexpr std::string_view a_colon = "an operator or :";
constexpr std::string_view a_semicolon = "an operator or ;";
constexpr std::string_view a_brace = "a statement or }";

struct Blank : star<sor<peg::space, seq<peg::two<'/'>, peg::until<peg::eolf>>>> {};
template <char... Letters>
using Sign = seq<peg::string<Letters...>, Blank>;
template <Syntax Kind, class... Rules>
using Token = seq<Node<Kind, Rules...>, Blank>;
template <class... Rules>
using Symbol = Token<Syntax::symbol, sor<Rules...>>;

struct Name : Token<Syntax::name, peg::identifier> {};
struct Digits : peg::plus<peg::digit> {};
struct Number : Token<Syntax::number, sor<seq<Digits, opt<one<'.'>, opt<Digits>>>, seq<one<'.'>, Digits>>,
                      opt<one<'e', 'E'>, opt<one<'+', '-'>>, Digits>> {};
struct Color
    : Token<Syntax::color, one<'#'>, Expect<seq<peg::rep<6, peg::xdigit>, peg::not_at<peg::alnum>>, six_digits>> {};
template <char Quote>
using Quoted = Token<Syntax::text, one<Quote>, star<peg::not_one<Quote, '\n'>>, Expect<one<Quote>, a_quote>>;

struct Choice;
struct Value : Expect<Nested<Choice>, a_value> {};
struct Values : opt<Nested<Choice>, star<Sign<','>, Value>> {};
struct Atom : sor<Number, Color, Quoted<'\''>, Quoted<'"'>, seq<Sign<'('>, Value, Expect<Sign<')'>, a_closing>>,
                  Node<Syntax::list, Sign<'['>, Values, Expect<Sign<']'>, more_items>>,
                  Node<Syntax::call, Name, Sign<'('>, Values, Expect<Sign<')'>, more_arguments>>, Name> {};
struct Component : seq<Sign<'.'>, Expect<Name, a_component>> {};
struct Member : Node<Syntax::member, Atom, star<Component>> {};
struct Prefixed : sor<Node<Syntax::prefixed, peg::plus<Symbol<one<'-', '+', '!'>>>, Expect<Member, a_value>>, Member> {
};

template <class Operand, class... Operators>
using Chain = Node<Syntax::chain, Operand, star<Symbol<Operators...>, Expect<Operand, a_value>>>;
struct Product : Chain<Prefixed, one<'*', '/', '%'>> {};
struct Sum : Chain<Product, one<'+', '-'>> {};
struct Comparison : Chain<Sum, seq<one<'<', '>', '=', '!'>, one<'='>>, one<'<', '>'>> {};
struct Both : Chain<Comparison, peg::two<'&'>> {};
struct Either : Chain<Both, peg::two<'|'>> {};
struct Choice : Node<Syntax::choice, Either, opt<Sign<'?'>, Value, Expect<Sign<':'>, a_colon>, Value>> {};

struct Statement;
struct Statements : star<sor<Sign<';'>, Nested<Statement>>> {};
struct Block : Node<Syntax::block, Sign<'{'>, Statements, Expect<Sign<'}'>, a_brace>> {};
struct Else : seq<peg::keyword<'e', 'l', 's', 'e'>, Blank> {};
struct Branch : Node<Syntax::branch, peg::keyword<'i', 'f'>, Blank, Expect<Sign<'('>, an_opening>, Value,
                     Expect<Sign<')'>, a_closing>, Expect<Nested<Statement>, a_statement>,
                     opt<Else, Expect<Nested<Statement>, a_statement>>> {};
struct Assignment : Node<Syntax::assignment, Name, opt<Component>,
                         Symbol<seq<opt<one<'+', '-', '*', '/'>>, one<'='>, peg::not_at<one<'='>>>>, Value> {};
struct End : Expect<sor<Sign<';'>, peg::at<one<'}'>>, peg::eof>, a_semicolon> {};
struct Statement : sor<Block, Branch, seq<sor<Assignment, Choice>, End>> {};
struct Whole : seq<Blank, Statements, Expect<peg::eof, a_statement>> {};

}  // namespace grammar

std::unique_ptr<SyntaxNode> parse_expression(std::string_view text) {
    if (constexpr std::size_t longest = 20'000; text.size() > longest) {
        throw ExpressionError(longest, "an expression may have at most {} characters", longest);
    }
    grammar::Input input(text);
    return tao::pegtl::parse_tree::parse<grammar::Whole, SyntaxNode, grammar::IsNode>(input);
}

}  // namespace mote
